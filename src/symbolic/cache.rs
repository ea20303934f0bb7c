//! A table of recent results. Losing one costs only time.

const FIRST_SIZE: usize = 1 << 8;
const LAST_SIZE: usize = 1 << 23;

/// A key is two numbers, of which the first is never 0.
pub(super) struct Cache {
    entries: Vec<[u32; 3]>,
    written: usize,
}

impl Default for Cache {
    fn default() -> Self {
        Self { entries: vec![[0; 3]; FIRST_SIZE], written: 0 }
    }
}

impl Cache {
    #[inline]
    fn place(&self, a: u32, b: u32) -> usize {
        ((u64::from(a) << 32 | u64::from(b)).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - self.entries.len().ilog2()))
            as usize
            & !1
    }

    #[inline]
    pub fn get(&self, a: u32, b: u32) -> Option<u32> {
        let place = self.place(a, b);
        self.entries[place..place + 2].iter().find(|entry| entry[0] == a && entry[1] == b).map(|entry| entry[2])
    }

    #[inline]
    pub fn put(&mut self, a: u32, b: u32, result: u32) -> u32 {
        self.written += 1;
        if self.written * 2 > self.entries.len() && self.entries.len() < LAST_SIZE {
            let larger = vec![[0; 3]; self.entries.len() * 2];
            std::mem::replace(&mut self.entries, larger)
                .into_iter()
                .filter(|entry| entry[0] != 0)
                .for_each(|entry| self.store(entry));
        }
        self.store([a, b, result]);
        result
    }

    #[inline]
    fn store(&mut self, entry: [u32; 3]) {
        let place = self.place(entry[0], entry[1]);
        self.entries[place + 1] = std::mem::replace(&mut self.entries[place], entry);
    }
}
