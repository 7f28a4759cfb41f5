"""Line icons on a 24 x 24 grid, for the screen, the reports and the patient's slip."""

import math

Stroke = tuple[tuple[float, float], ...]


def arc(x: float, y: float, radius: float, start_deg: float = 0, end_deg: float = 360) -> Stroke:
    steps = max(8, round(radius * 3))
    angles = (math.radians(start_deg + (end_deg - start_deg) * i / steps) for i in range(steps + 1))
    return tuple((x + radius * math.cos(a), y + radius * math.sin(a)) for a in angles)


def path(*xy: float) -> Stroke:
    return tuple(zip(xy[::2], xy[1::2], strict=True))


def _frame(left: float, top: float, right: float, bottom: float) -> Stroke:
    return path(left, top, right, top, right, bottom, left, bottom, left, top)


_RING = arc(12, 12, 10)
_HEART = (*arc(7.5, 9, 4.8, 140, 340), *arc(16.5, 9, 4.8, 200, 400), (12, 20.5), (3.8, 12.1))
_DROP = ((12, 2), *arc(12, 15, 7, -35, 215), (12, 2))
_EYE = (arc(12, 19, 13, 213, 327), arc(12, 5, 13, 33, 147), arc(12, 12, 3))
_BUST = (arc(12, 4.5, 3.2), path(3, 23, 3, 13, 6, 10, 18, 10, 21, 13, 21, 23))
_BOWL = ((2, 12), (22, 12), *arc(12, 12, 10, 0, 180))
_SMALL_DROP = ((17.5, 1.5), *arc(17.5, 7.5, 3, -35, 215), (17.5, 1.5))

ICONS: dict[str, tuple[Stroke, ...]] = {
    "back": (path(15, 5, 8, 12, 15, 19),),
    "next": (path(9, 5, 16, 12, 9, 19),),
    "up": (path(5, 15, 12, 8, 19, 15),),
    "down": (path(5, 9, 12, 16, 19, 9),),
    "turn": (arc(12, 12, 9, 20, 320), path(20, 1.5, 19, 6.5, 14, 6)),
    "home": (path(3, 12, 12, 3.5, 21, 12), path(6, 10, 6, 20, 18, 20, 18, 10)),
    "tick": (path(5, 13, 10, 18, 19, 7),),
    "good": (_RING, path(7.5, 12.5, 10.8, 15.8, 16.5, 9)),
    "caution": (path(12, 2.5, 22.5, 21, 1.5, 21, 12, 2.5), path(12, 9.5, 12, 14), path(12, 17.5)),
    "bad": (
        path(8, 2, 16, 2, 22, 8, 22, 16, 16, 22, 8, 22, 2, 16, 2, 8, 8, 2),
        path(12, 7, 12, 13),
        path(12, 17),
    ),
    "info": (_RING, path(12, 11, 12, 17), path(12, 7.3)),
    "clock": (_RING, path(12, 6, 12, 12, 16, 14.5)),
    "heart": (_HEART,),
    "pulse": (path(1, 13, 6, 13, 9, 3, 14, 21, 17, 13, 23, 13),),
    "breath": (
        ((2, 9), *arc(13, 6, 3, 90, -160)),
        ((2, 13), *arc(19, 10, 3, 90, -130)),
        ((2, 17), *arc(14, 19.7, 2.7, -90, 160)),
    ),
    "folder": (path(2, 5, 9, 5, 11, 8, 22, 8, 22, 20, 2, 20, 2, 5),),
    "keypad": tuple(arc(x, y, 0.8) for x in (5, 12, 19) for y in (5, 12, 19)),
    "sliders": (
        *(path(3, y, 21, y) for y in (5, 12, 19)),
        *(path(x, y - 2.5, x, y + 2.5) for x, y in ((8, 5), (16, 12), (10, 19))),
    ),
    "power": (arc(12, 13, 8.5, -50, 230), path(12, 2.5, 12, 12)),
    "globe": (_RING, path(2, 12, 22, 12), tuple((12 + (x - 12) * 0.45, y) for x, y in _RING)),
    "lock": (_frame(5, 11, 19, 21), ((8, 11), *arc(12, 7, 4, 180, 360), (16, 11))),
    "search": (arc(10, 10, 7), path(15.5, 15.5, 21, 21)),
    "usb": (_frame(6, 9, 18, 22), path(8.5, 9, 8.5, 2, 15.5, 2, 15.5, 9)),
    "bin": (path(3, 6, 21, 6), path(9, 6, 9, 3, 15, 3, 15, 6), path(5, 6, 7, 21, 17, 21, 19, 6)),
    "erase": (
        path(1, 12, 8, 5, 22, 5, 22, 19, 8, 19, 1, 12),
        path(12, 9.5, 17, 14.5),
        path(17, 9.5, 12, 14.5),
    ),
    "shift": (path(12, 3, 21, 13, 16, 13, 16, 20, 8, 20, 8, 13, 3, 13, 12, 3),),
    "sound": (path(3, 9, 7, 9, 12, 4, 12, 20, 7, 15, 3, 15, 3, 9), arc(12, 12, 8.5, -45, 45)),
    "person": (arc(12, 7, 4.5), arc(12, 23, 9, 190, 350)),
    "new-person": (
        arc(9, 7, 4.2),
        arc(9, 23, 8, 190, 350),
        path(19.5, 6, 19.5, 13),
        path(16, 9.5, 23, 9.5),
    ),
    "list": (*(path(8, y, 22, y) for y in (5, 12, 19)), *(path(3, y) for y in (5, 12, 19))),
    "calendar": (_frame(3, 5, 21, 21), path(3, 10, 21, 10), path(8, 2, 8, 7), path(16, 2, 16, 7)),
    "more": tuple(arc(x, 12, 1) for x in (4, 12, 20)),
    "plus": (path(12, 4, 12, 20), path(4, 12, 20, 12)),
    "paper": (
        path(5, 2, 15, 2, 20, 7, 20, 22, 5, 22, 5, 2),
        path(9, 12, 16, 12),
        path(9, 17, 16, 17),
    ),
    "bell": (
        (*arc(12, 10, 6.5, 180, 360), (18.5, 15), (21, 18.5), (3, 18.5), (5.5, 15), (5.5, 10)),
        path(10, 22, 14, 22),
        path(12, 1.5, 12, 3.5),
    ),
    "doctor": (
        path(
            9, 3, 15, 3, 15, 9, 21, 9, 21, 15, 15, 15, 15, 21, 9, 21, 9, 15, 3, 15, 3, 9, 9, 9, 9, 3
        ),
    ),
    "gauge": (arc(12, 11, 9), path(12, 11, 16.5, 6), path(12, 20, 12, 23)),
    "drop": (_DROP,),
    "eye": _EYE,
    "pill": (
        (*arc(16, 8, 5, -135, 45), *arc(8, 16, 5, 45, 225), (12.5, 4.5)),
        path(8.5, 8.5, 15.5, 15.5),
    ),
    "pacemaker": (
        _frame(1, 1, 9, 7),
        path(9, 4, 14, 4, 14, 13),
        tuple((5 + x * 0.78, 6 + y * 0.8) for x, y in _HEART),
    ),
    "pregnant": (
        arc(10, 3.5, 2.8),
        ((11, 8), *arc(11.5, 15, 4.8, -70, 90), (11.5, 23)),
        path(8, 8, 7, 17, 8, 23),
    ),
    "chest-pain": (*_BUST, path(14.5, 12.5, 10.5, 17, 14.5, 17, 11, 22)),
    "breathless": (
        path(12, 2, 12, 10, 9.5, 13),
        path(12, 10, 14.5, 13),
        path(9, 7, 5, 9, 2, 17, 2, 21, 9, 19, 9, 7),
        path(15, 7, 19, 9, 22, 17, 22, 21, 15, 19, 15, 7),
    ),
    # Half of the body is struck out, and its arm hangs while the other is raised.
    "stroke": (
        arc(11, 3.8, 3),
        path(11, 7, 11, 15, 7.5, 23),
        path(11, 9.5, 5.5, 9.5, 2.5, 4),
        path(11, 9.5, 13.5, 11, 14, 17),
        path(11, 15, 12.5, 19.5, 16, 23),
        path(22, 1, 17.5, 6, 22, 6, 17.5, 11.5),
    ),
    "faint": (
        arc(4, 16, 3),
        path(8, 17, 16, 17, 19, 13.5, 23, 18),
        path(1, 22, 23, 22),
        path(9, 2, 9, 10),
        path(6, 7, 9, 10, 12, 7),
    ),
    "sight": (*_EYE, path(4, 21, 20, 3)),
    "vomiting": (
        arc(12, 8, 7),
        path(9.5, 6),
        path(14.5, 6),
        arc(12, 11, 1.6),
        path(12, 15, 12, 23),
        path(9.5, 17, 8, 22),
        path(14.5, 17, 16, 22),
    ),
    # A sole with its toes, and a sore on the ball.
    "foot-ulcer": (
        (*arc(11.5, 12.5, 6, 160, 385), *arc(12.3, 20, 3.2, 10, 190), (8.8, 17.5), (5.9, 14.6)),
        arc(6.3, 3.3, 1.7),
        *(path(x, y) for x, y in ((11.2, 2.6), (14.6, 3.4), (17.6, 5.2), (20, 7.9))),
        path(9.5, 10.3, 13.5, 14.3),
        path(13.5, 10.3, 9.5, 14.3),
    ),
    "headache": (
        arc(12, 15, 7.5),
        path(9, 14),
        path(15, 14),
        arc(12, 21, 3, 220, 320),
        path(12, 1, 12, 4.5),
        path(4, 3, 6.5, 6),
        path(20, 3, 17.5, 6),
    ),
    "dizzy": (
        arc(12, 16, 6.5),
        path(9.5, 15),
        path(14.5, 15),
        path(9.5, 19, 11, 18.2, 13, 19.5, 14.5, 18.7),
        tuple((x, 4.5 + (y - 4.5) * 0.3) for x, y in arc(12, 4.5, 10, -60, 250)),
    ),
    "syringe": (
        path(6, 14, 14, 6, 18, 10, 10, 18, 6, 14),
        path(8, 16, 2, 22),
        path(16, 8, 20, 4),
        path(17.5, 1.5, 22.5, 6.5),
        path(12.5, 4.5, 19.5, 11.5),
    ),
    "thirst": (
        path(5, 3, 7.5, 22, 16.5, 22, 19, 3, 5, 3),
        path(6, 10, 9, 9, 12, 10.5, 15, 9, 18, 10),
    ),
    "urine": tuple(
        tuple((x0 + x / 2.2, y0 + y / 2.2) for x, y in _DROP)
        for x0, y0 in ((6.5, 0), (0, 12), (13, 12))
    ),
    "weight-loss": (_frame(3, 3, 21, 21), path(12, 7, 12, 17), path(8, 13, 12, 17, 16, 13)),
    "printer": (
        path(6.5, 17, 2, 17, 2, 8, 22, 8, 22, 17, 17.5, 17),
        path(6.5, 8, 6.5, 2.5, 17.5, 2.5, 17.5, 8),
        _frame(6.5, 13, 17.5, 22),
    ),
    "chip": (_frame(4, 4, 20, 20), _frame(9.5, 9.5, 14.5, 14.5)),
    "hospital": (
        path(1, 22, 23, 22),
        path(3.5, 22, 3.5, 2, 20.5, 2, 20.5, 22),
        path(12, 5.5, 12, 12.5),
        path(8.5, 9, 15.5, 9),
        path(9, 22, 9, 16.5, 15, 16.5, 15, 22),
    ),
    "stethoscope": (
        ((3, 2), *arc(8, 8, 5, 180, 0), (13, 2)),
        ((8, 13), *arc(13.5, 16.5, 5.5, 180, 0), (19, 14)),
        arc(19, 11, 3),
    ),
    "finger": (
        ((1, 13.5), *arc(16, 17.5, 4, -90, 90), (1, 21.5)),
        path(7, 16.5, 7, 18.5),
        _SMALL_DROP,
    ),
    "cuff": (
        path(1, 3, 11, 3, 11, 13, 1, 13, 1, 3),
        ((6, 13), *arc(12, 16.5, 6, 180, 0), (18, 14)),
        arc(18, 9.5, 4.5),
        path(18, 9.5, 19.8, 7.7),
    ),
    "food": (_BOWL, *(path(x, 8.5, x + 1, 6, x - 1, 4, x, 2) for x in (7, 12, 17))),
    "no-food": (tuple((x, y - 4) for x, y in _BOWL), path(3, 22, 21, 2)),
    "sugar": (
        path(4, 11, 6, 23, 16, 23, 18, 11, 4, 11),
        path(5.5, 16, 16.5, 16),
        ((23, 2), (14, 2), *arc(10.5, 2, 3.5, 0, 180), (14, 2)),
        path(9, 8.3),
        path(12.5, 8.3),
    ),
}
