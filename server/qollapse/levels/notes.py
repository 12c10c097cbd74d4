"""What was taken from the sample, and how to overrule it."""

from qollapse.levels.level import Level
from qollapse.levels.peopling import Crowd
from qollapse.model.errors import listing, quote
from qollapse.model.note import Note


def on_level(level: Level) -> list[Note]:
    asked, found = level.open.controls.play, []
    if level.promises:
        found.append(_on_play(level))
    elif not level.play.solid and asked is None and level.cast.entities:
        message = (
            "The sample doesn't show what is solid, so this level may not be playable. Name the "
            "tiles that block the player with --solid."
        )
        found.append(Note("no-play", message, details={"try": "solid"}))
    if sides := [
        each.side for each in level.outlines if len(each.needs) > 1 and each.side != "room"
    ]:
        message = f"Kept the sample's openings to the {', '.join(sides)}, so levels can be chained."
        found.append(Note("openings", message, details={"sides": ",".join(sides)}))
    return found


def on_crowd(crowd: Crowd) -> list[Note]:
    """Kinds that the user limited are as they were asked for."""
    controls = crowd.placer.problem.on_entities
    limited = crowd.placer.sources([kind for limit in controls.limits for kind in limit.tiles])
    spoken = {crowd.cast.things[source].kind for source in limited}
    few = [
        (name and crowd.cast.things[crowd.cast.sorts.index((kind, name))].name) or kind
        for (kind, name), count in crowd.wanted.items()
        if 2 * crowd.have[kind, name] < count and kind not in spoken
    ]
    if not few or not crowd.placer.problem.free.any():
        return []
    message = (
        f"Few places in this level are like those of {listing(few)} in the sample, so it has less "
        "than half as many. To get more, pass --limit."
    )
    return [Note("few-entities", message, few, details={"try": "limit"})]


def _on_play(level: Level) -> Note:
    play = level.play
    details = {"mode": play.mode, "body": "x".join(map(str, play.body))}
    said = [f"solid is {listing(play.solid)}"]
    for name in ("ladder", "platform", "hazard"):
        said += [f"{name}s are {listing(getattr(play, name))}"] * bool(getattr(play, name))
    for name in ("start", "goal"):
        said += [f"the {name} is {quote(getattr(play, name))}"] * bool(getattr(play, name))
    said += [f"{quote(each.key)} opens {quote(each.lock)}" for each in play.keys]
    said += [f"the body is {details['body']}"]
    details |= {
        name: ",".join(getattr(play, name)) for name in ("solid", "ladder", "platform", "hazard")
    }
    details |= {"start": play.start, "goal": play.goal, "jump": ",".join(map(str, play.jump))}
    details["keys"] = ",".join(f"{each.key}:{each.lock}" for each in play.keys)
    how = f"from the side, with a jump of {details['jump']}" if play.jump else "by walking"
    message = (
        f"Made to be played {how}: {'; '.join(said)}. If that is wrong, use --solid, --start, "
        "--goal and their like. If it need not be playable, set --play to off."
    )
    return Note("play", message, details={name: text for name, text in details.items() if text})
