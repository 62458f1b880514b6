//! A cursor over the text of a date.

#[derive(Clone, Copy)]
pub struct Scanner<'a>(&'a [u8]);

/// A run of digits.
#[derive(Clone, Copy)]
pub struct Number {
    /// Saturates.
    pub value: u64,
    pub digits: usize,
}

/// A run of letters, with the digit that touches its end if there is one.
#[derive(Clone, Copy)]
pub struct Word<'a>(&'a [u8]);

impl<'a> Scanner<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Self(text)
    }

    pub fn remaining(&self) -> usize {
        self.0.len()
    }

    pub fn peek(&self) -> Option<u8> {
        self.0.first().copied()
    }

    pub fn skip(&mut self, count: usize) {
        self.0 = self.0.get(count..).unwrap_or_default();
    }

    pub fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.skip(found.into());
        found
    }

    fn take_while(&mut self, wanted: impl Fn(&u8) -> bool) -> &'a [u8] {
        let (run, rest) = self.0.split_at(self.0.iter().take_while(|byte| wanted(byte)).count());
        self.0 = rest;
        run
    }

    /// The next byte, if a digit follows it.
    pub fn before_digit(&self) -> Option<u8> {
        self.peek().filter(|_| self.0.get(1).is_some_and(u8::is_ascii_digit))
    }

    pub fn number(&mut self) -> Number {
        let run = self.take_while(u8::is_ascii_digit);
        let value = run.iter().fold(0u64, |value, digit| {
            value.saturating_mul(10).saturating_add((digit - b'0').into())
        });
        Number { value, digits: run.len() }
    }

    /// The number after `separator`, if both come next.
    pub fn number_after(&mut self, separator: u8) -> Option<i64> {
        (self.before_digit() == Some(separator)).then(|| {
            self.skip(1);
            self.signed()
        })
    }

    /// As C reads a number: blanks, a sign, digits. Without digits it is 0 and nothing is taken.
    pub fn signed(&mut self) -> i64 {
        let mut ahead = *self;
        ahead.take_while(|byte| matches!(byte, b' ' | b'\t'..=b'\r'));
        let negative = !ahead.eat(b'+') && ahead.eat(b'-');
        let number = ahead.number();
        if number.digits > 0 {
            *self = ahead;
        }
        match negative {
            true => 0i64.saturating_sub_unsigned(number.value),
            false => 0i64.saturating_add_unsigned(number.value),
        }
    }

    /// Takes the letters alone: digits that touch them spoil the word but are still a number.
    pub fn word(&mut self) -> Word<'a> {
        let start = self.0;
        let letters = self.take_while(u8::is_ascii_alphabetic).len();
        let spoiled = self.peek().is_some_and(|byte| byte.is_ascii_digit());
        Word(&start[..letters + usize::from(spoiled)])
    }
}

impl Word<'_> {
    pub fn is(self, name: &str) -> bool {
        self.0.eq_ignore_ascii_case(name.as_bytes())
    }

    /// Whether this is `name` cut to no fewer than `shortest` letters.
    pub fn abbreviates(self, name: &str, shortest: usize) -> bool {
        self.0.len() >= shortest && name.get(..self.0.len()).is_some_and(|start| self.is(start))
    }

    /// Which of the month or weekday `names` this stands for.
    pub fn index_in(self, names: &[&str]) -> Option<i32> {
        (0..).zip(names).find(|(_, name)| self.abbreviates(name, 3)).map(|(index, _)| index)
    }
}
