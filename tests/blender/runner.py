"""Runs inside Blender: each line of input names a function to call, and gets a line in reply."""

import importlib
import json
import os
import random
import select
import sys
import traceback
from pathlib import Path

import bpy

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))
sys.dont_write_bytecode = True


def answer(line):
    module, name, arguments = json.loads(line)
    random.seed(name)  # The extension draws its seeds from here.
    try:
        function = getattr(importlib.import_module(module), name)
        reply = {"result": getattr(function, "__wrapped__", function)(**arguments)}
    except Exception as error:
        frame = list(traceback.walk_tb(error.__traceback__))[1][0]
        values = [f"{key} = {value!r:.300}\n" for key, value in frame.f_locals.items()]
        reply = {"failure": traceback.format_exc() + "".join(values)}
    print("\nreply:" + json.dumps(reply), flush=True)


def answer_if_asked():
    if select.select([sys.stdin], [], [], 0)[0]:
        answer(sys.stdin.readline() or os._exit(0))
    return 0.05


if bpy.app.background:
    if not bpy.app.binary_path:  # The module starts from factory settings.
        bpy.ops.preferences.addon_enable(module="bl_ext.user_default.qollapse")
    for order in sys.stdin:
        answer(order)
else:
    bpy.app.timers.register(answer_if_asked, persistent=True)
