"""How large a scene may be. Each limit is well above real use, and is checked before the work it bounds."""

SCENE_BYTES = 32 * 2**20
FILE_BYTES = 128 * 2**20  # a plan or a CSV file
NESTING = 32  # of tables and lists, of WKT and GeoJSON collections, and of DXF blocks
POINTS = 2_000_000  # in all of a scene's shapes, once curves are flattened and blocks placed
ENTITIES = 500_000  # taken from one drawing, once blocks are placed
CROSSINGS = 1_000_000  # between the lines of one shape
EXTENT = 20_000.0  # m across the floor
COORDINATE = 1e9  # m from the origin
PEOPLE = 5_000_000  # in all groups together
ITEMS = 10_000  # goals, doors, lines, links, groups, and legs of a route, each
FLOORS = 2_000  # and stops of a lift
HEIGHTS = 4_000_000  # in the grid of one uneven floor
EVENTS = 100_000
NAME_LENGTH = 200
