//! What every design's bench has in common.

/// Adds `run` and `run_until` to a bench that has a `sim` and a `step`.
macro_rules! run_methods {
    () => {
        /// Runs the superloop for this long.
        pub fn run(&mut self, time: bms_units::Millis) {
            self.run_until(time, |_| false);
        }

        /// Runs the superloop until `is_done`, or returns `false` after `limit`.
        pub fn run_until(
            &mut self,
            limit: bms_units::Millis,
            mut is_done: impl FnMut(&Self) -> bool,
        ) -> bool {
            let start = self.sim.now();
            while !is_done(self) {
                if self.sim.now().since(start) >= limit {
                    return false;
                }
                self.step();
            }
            true
        }
    };
}

pub(crate) use run_methods;
