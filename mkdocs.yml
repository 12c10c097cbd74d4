site_name: Qollapse
site_description: Wave function collapse for games and 3D art
site_dir: build/site
strict: true
theme:
  name: readthedocs
  highlightjs: false
plugins: [search]
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Getting started:
      - Welcome: index.md
      - installing.md
      - troubleshooting.md
  - Tutorials:
      - tutorials/godot-levels.md
      - tutorials/godot-world.md
      - tutorials/blender-town.md
      - tutorials/tiled.md
      - tutorials/quantum.md
  - How-to:
      - samples.md
      - levels.md
      - sketches.md
      - routes.md
      - worlds.md
      - tiled-and-ldtk.md
      - godot.md
      - godot-levels.md
      - godot-tools.md
      - godot-worlds.md
      - blender.md
      - banks.md
      - ibm.md
  - Reference:
      - command-line.md
      - python.md
      - controls.md
      - models.md
      - formats.md
      - notes.md
      - service.md
      - benchmarks.md
  - Explanation:
      - wave-function-collapse.md
      - likeness.md
      - whole-things.md
      - how-worlds-work.md
      - kits.md
      - methods.md
      - guided.md
      - parities.md
      - paper.md
      - architecture.md
