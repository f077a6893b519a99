//! Writes random Java programs that always end and print all their state.

use fastrand::Rng;

const METHODS: usize = 40;
const TYPES: [&str; 4] = ["int", "long", "float", "double"];
const CONSTANTS: [&[&str]; 4] = [
    &["0", "1", "-1", "7", "32", "300", "0x3f800000", "Integer.MIN_VALUE"],
    &["0L", "1L", "-1L", "64L", "0x3ff0000000000000L", "Long.MIN_VALUE"],
    &["0f", "-0f", "1f", "2.5f", "1e30f", "Float.NaN"],
    &["0d", "-0d", "1d", "0.1", "-1e200", "Double.NaN"],
];

/// The source of `programs.Generated`.
pub fn program(seed: u64) -> String {
    let mut writer = Writer { rng: Rng::with_seed(seed), names: 0, holds_lock: false };
    let methods: String = (0..METHODS).map(|number| writer.method(number)).collect();
    let calls: String =
        (0..METHODS).map(|number| format!("m{number}(n, n * 3L, n / 2f, n / 4d);\n")).collect();
    format!(
        "package programs;
        @SuppressWarnings({{\"cast\", \"divzero\", \"fallthrough\"}})
        final class Generated {{
            static final Object LOCK = new Object();
            static int intField; static long longField; static float floatField; static double doubleField;
            static void run(int zero) {{ for (int n = zero - 2; n < 4; n++) {{ {calls} }} }}
            {methods}
        }}"
    )
}

struct Writer {
    rng: Rng,
    names: usize,
    /// HotSpot does not compile a method that takes a lock twice, whoever wrote it.
    holds_lock: bool,
}

impl Writer {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.rng.usize(..choices.len())]
    }

    fn name(&mut self) -> String {
        self.names += 1;
        format!("v{}", self.names)
    }

    fn method(&mut self, number: usize) -> String {
        let (mut locals, mut state) = (String::new(), String::new());
        for (ty, constants) in TYPES.iter().zip(CONSTANTS) {
            let (a, b) = (self.pick(constants), self.pick(constants));
            locals +=
                &format!("{ty} {ty}1 = {a}, {ty}2 = 0; {ty}[] {ty}s = {{{a}, {b}, {ty}0}};\n");
            state += &format!("{ty}0, {ty}1, {ty}2, {ty}s, {ty}Field, ");
        }
        let body: String = (0..4).map(|_| self.guarded(3) + "\n").collect();
        format!(
            "static void m{number}(int int0, long long0, float float0, double double0) {{
                {locals} Object object = null; {body} Main.print({state} object);
            }}\n"
        )
    }

    fn block(&mut self, depth: u32) -> String {
        (0..self.rng.usize(1..4)).map(|_| self.statement(depth.saturating_sub(1))).collect()
    }

    fn guarded(&mut self, depth: u32) -> String {
        let (body, name, handler) = (self.block(depth), self.name(), self.assign_constant());
        format!("try {{ {body} }} catch (RuntimeException {name}) {{ {handler} }}")
    }

    fn assign_constant(&mut self) -> String {
        let ty = self.rng.usize(..4);
        format!("{}{} = {};", TYPES[ty], self.rng.usize(..3), self.pick(CONSTANTS[ty]))
    }

    fn statement(&mut self, depth: u32) -> String {
        let ty = self.rng.usize(..4);
        match self.rng.usize(..if depth == 0 { 6 } else { 13 }) {
            0 => self.assign_constant(),
            1 => format!(
                "object = {};",
                self.pick(&["null", "\"text\"", "ints", "float1", "doubles"])
            ),
            2 => format!("{0}s = {1} ? {0}s : null;", TYPES[ty], self.condition(1)),
            3..6 => format!(
                "{} {} {};",
                self.place(ty, 1),
                self.pick(&["=", "=", "+=", "*="]),
                self.value(ty, 3)
            ),
            6 => format!(
                "if ({}) {{ {} }} else {{ {} }}",
                self.condition(2),
                self.block(depth),
                self.block(depth)
            ),
            7 | 8 => {
                let (name, leave, jump) =
                    (self.name(), self.condition(1), self.pick(&["break", "continue"]));
                let (before, after) = (self.block(depth), self.block(0));
                format!(
                    "for (int {name} = 0; {name} < 3; {name}++) {{ {before} if ({leave}) {jump}; {after} }}"
                )
            }
            9 => {
                let (key, stride) = (self.value(0, 1), [1, 500][self.rng.usize(..2)]);
                let mut case = |n| {
                    format!(
                        "case {}: {} {}",
                        n * stride,
                        self.block(depth),
                        self.pick(&["", "break;"])
                    )
                };
                format!(
                    "switch ({key} % 4 * {stride}) {{ {} }}",
                    (-1..3).map(&mut case).collect::<String>()
                )
            }
            10 if !self.holds_lock => {
                self.holds_lock = true;
                let body = self.block(depth);
                self.holds_lock = false;
                format!("synchronized (LOCK) {{ {body} }}")
            }
            11 => format!("try {{ {} }} finally {{ {} }}", self.block(depth), self.block(0)),
            _ => self.guarded(depth),
        }
    }

    fn place(&mut self, ty: usize, depth: u32) -> String {
        match self.rng.usize(..if depth == 0 { 4 } else { 5 }) {
            3 => format!("{}Field", TYPES[ty]),
            4 => format!("{}s[{} & 3]", TYPES[ty], self.value(0, depth - 1)),
            number => format!("{}{number}", TYPES[ty]),
        }
    }

    fn value(&mut self, ty: usize, depth: u32) -> String {
        let (below, other) = (depth.saturating_sub(1), self.rng.usize(..4));
        match self.rng.usize(..if depth == 0 { 3 } else { 10 }) {
            0 => format!("({})", self.pick(CONSTANTS[ty])),
            1 | 2 => self.place(ty, depth),
            3 => format!("(({}) {})", TYPES[ty], self.value(other, below)),
            4 => format!(
                "({} ? {} : {})",
                self.condition(below),
                self.value(ty, below),
                self.value(ty, below)
            ),
            5 => format!(
                "({} {})",
                self.pick(if ty == 0 { &["-", "~", "(byte)", "(char)"] } else { &["-"] }),
                self.value(ty, below)
            ),
            _ => {
                let operators = ["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>", ">>>"];
                let operator = self.pick(&operators[..if ty < 2 { 11 } else { 5 }]);
                format!("({} {operator} {})", self.value(ty, below), self.value(ty, below))
            }
        }
    }

    fn condition(&mut self, depth: u32) -> String {
        let ty = self.rng.usize(..4);
        match self.rng.usize(..6) {
            0 => self
                .pick(&["object == null", "object instanceof int[]", "object != doubles"])
                .into(),
            _ => format!(
                "{} {} {}",
                self.place(ty, depth),
                self.pick(&["<", "<=", "==", "!=", ">", ">="]),
                self.value(ty, depth)
            ),
        }
    }
}
