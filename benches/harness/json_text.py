"""Seeded, irregular JSON: three layouts, nesting of all depths, escapes and non-ASCII text."""

from random import Random

SYLLABLES = (
    "an ar ba be co da de el en fi ga ho in is jo ka la li ma mi ne no or pa qu ra re sa si ta te to "
    "un va wo xe yo zu"
).split()
COMMON_KEYS = (
    "id name type value url created_at updated_at tags items user text count status meta children"
).split()
ESCAPES = ['\\"', "\\\\", "\\n", "\\t", "\\/", "\\r", "\\b", "\\f", "\\u00e9", "\\u20AC", "\\ud83d\\ude00"]
INDENTED, SPACED, MINIFIED = range(3)


class JsonWriter(Random):
    def __init__(self, seed):
        super().__init__(seed)
        self.words = [self.word() for _ in range(3000)]
        endings = ["", "", "_id", "_at", "Name", "_count"]
        self.keys = COMMON_KEYS + [self.word() + self.choice(endings) for _ in range(300)]

    def document(self, size):
        """An array of objects, of about `size` bytes."""
        objects, length = [], 4
        while length < size:
            candidate = self.value(1, INDENTED, is_object=True)
            longer = length + len(candidate.encode()) + 4
            if longer <= size + 200:
                objects.append(candidate)
                length = longer
        return enclose("[]", objects, 0, INDENTED) + "\n"

    def value(self, depth, layout, is_object=False):
        if not is_object and (depth > 12 or self.random() > 0.42 * 0.8**depth):
            return self.scalar()
        if layout == INDENTED and self.random() < 0.25:
            layout = self.choice([SPACED, SPACED, MINIFIED])
        if is_object or self.random() < 0.55:
            return self.object(depth, layout)
        return self.array(depth, layout)

    def object(self, depth, layout):
        count = 0 if self.random() < 0.04 else self.randint(1, 10)
        keys = dict.fromkeys(self.key() for _ in range(count))
        colon = ":" if layout == MINIFIED else ": "
        pairs = [f'"{key}"{colon}{self.value(depth + 1, layout)}' for key in keys]
        return enclose("{}", pairs, depth, layout)

    def array(self, depth, layout):
        kind = self.random()
        if kind < 0.08:
            elements = []
        elif kind < 0.30:
            elements, layout = self.some(25, self.number), max(layout, SPACED)
        elif kind < 0.45:
            elements = self.some(8, self.string)
        elif kind < 0.62:
            elements = self.some(4, lambda: self.value(depth + 1, layout, is_object=True))
        else:
            elements = self.some(7, lambda: self.value(depth + 1, layout))
        return enclose("[]", elements, depth, layout)

    def scalar(self):
        kind = self.random()
        if kind < 0.5:
            return self.string()
        return self.number() if kind < 0.85 else self.choice(["true", "false", "null"])

    def string(self):
        kind = self.random()
        if kind < 0.03:
            return '""'
        if kind < 0.11:
            host, path = self.choice(self.words), self.choice(self.words)
            return f'"https://{host}.example/{path}/{self.randrange(10**6)}"'
        if kind < 0.19:
            return f'"{self.timestamp()}"'
        if kind < 0.24:
            return '"%0*x"' % (self.choice([8, 16, 32]), self.getrandbits(32))
        count = self.randint(1, 3) if kind < 0.88 else self.randint(4, 30)
        return '"' + " ".join(self.prose_word() for _ in range(count)) + '"'

    def number(self):
        kind = self.random()
        if kind < 0.55:
            return str(self.randrange(10 ** self.randint(1, 9)))
        if kind < 0.63:
            return str(-self.randint(1, 5000))
        if kind < 0.93:
            return "%.*f" % (self.randint(1, 7), self.uniform(-180, 1000))
        return f"{self.uniform(1, 9):.3f}{self.choice('eE')}{self.choice(['', '+', '-'])}{self.randint(0, 30)}"

    def timestamp(self):
        day = self.randrange(30), self.randint(1, 12), self.randint(1, 28)
        time = self.randrange(24), self.randrange(60), self.randrange(60)
        return "20%02d-%02d-%02dT%02d:%02d:%02dZ" % (day + time)

    def prose_word(self):
        word, kind = self.choice(self.words), self.random()
        if kind < 0.07:
            return word + self.choice(ESCAPES)
        return word + self.choice("éñü日本€😀") if kind < 0.085 else word

    def key(self):
        return self.keys[int(len(self.keys) * self.random() ** 2.5)]

    def word(self):
        return "".join(self.some(4, lambda: self.choice(SYLLABLES)))

    def some(self, most, make):
        return [make() for _ in range(self.randint(1, most))]


def enclose(brackets, parts, depth, layout):
    if parts and layout == INDENTED:
        indent = "\n" + "  " * (depth + 1)
        inside = indent + ("," + indent).join(parts) + "\n" + "  " * depth
    else:
        inside = (", " if layout == SPACED else ",").join(parts)
    return brackets[0] + inside + brackets[1]
