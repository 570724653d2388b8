"""What bodies can be seen to do. A scene or a command may add names of its own, which `World` lists."""

ACTIONS = ("none", "sit", "talk", "wave", "cheer", "point", "cower")
