//! Which instructions the kernels may use.

use core::{cmp, fmt};

/// A set of instructions that every kernel is compiled for. Tiers are ordered by speed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Tier {
    /// What the build target guarantees: SSE2 on x86-64, NEON on 64-bit ARM, and simd128 on
    /// WebAssembly if that feature is enabled.
    Portable,
    /// AVX2 with BMI1, BMI2, LZCNT, POPCNT and F16C.
    Avx2,
    /// SSSE3, SSE4.1, SSE4.2 and POPCNT, for x86-64 CPUs without AVX2.
    Sse4,
}

/// Slowest first.
const TIERS: [Tier; 3] = [Tier::Portable, Tier::Sse4, Tier::Avx2];

impl Tier {
    /// The tier that kernels on this thread run on: that of an enclosing [`Tier::scope`], or else
    /// the best one that the CPU and `FLOATPRESS_SIMD` allow.
    #[inline]
    pub fn current() -> Self {
        choice::current()
    }

    /// Every tier that this CPU can run, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        TIERS.into_iter().filter(|tier| tier.is_available())
    }

    /// Runs `work` with this thread's kernels on this tier, or on the portable one if the CPU
    /// cannot run it. Threads that `work` starts do not inherit the choice.
    pub fn scope<R>(self, work: impl FnOnce() -> R) -> R {
        choice::scope(if self.is_available() { self } else { Self::Portable }, work)
    }

    /// The name that `FLOATPRESS_SIMD` knows this tier by.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            Self::Sse4 => "sse4",
            Self::Avx2 => "avx2",
        }
    }

    fn is_available(self) -> bool {
        match self {
            Self::Portable => true,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => has_avx2(),
            #[cfg(target_arch = "x86_64")]
            Self::Sse4 => has_sse4(),
            #[cfg(not(target_arch = "x86_64"))]
            Self::Sse4 | Self::Avx2 => false,
        }
    }

    /// Its place in [`TIERS`].
    fn rank(self) -> u8 {
        TIERS.iter().take_while(|&&tier| tier != self).count() as u8
    }
}

#[cfg(target_arch = "x86_64")]
fn has_avx2() -> bool {
    std::is_x86_feature_detected!("avx2")
        && std::is_x86_feature_detected!("bmi1")
        && std::is_x86_feature_detected!("bmi2")
        && std::is_x86_feature_detected!("lzcnt")
        && std::is_x86_feature_detected!("popcnt")
        && std::is_x86_feature_detected!("f16c")
}

#[cfg(target_arch = "x86_64")]
fn has_sse4() -> bool {
    std::is_x86_feature_detected!("ssse3")
        && std::is_x86_feature_detected!("sse4.1")
        && std::is_x86_feature_detected!("sse4.2")
        && std::is_x86_feature_detected!("popcnt")
}

#[cfg(target_arch = "x86_64")]
mod choice {
    use super::{TIERS, Tier};
    use core::cell::Cell;
    use core::sync::atomic::{AtomicU8, Ordering};

    std::thread_local! {
        static SCOPED: Cell<Option<Tier>> = const { Cell::new(None) };
    }

    #[inline]
    pub fn current() -> Tier {
        SCOPED.get().unwrap_or_else(detected)
    }

    pub fn scope<R>(tier: Tier, work: impl FnOnce() -> R) -> R {
        struct Restore(Option<Tier>);
        impl Drop for Restore {
            fn drop(&mut self) {
                SCOPED.set(self.0);
            }
        }
        let _restore = Restore(SCOPED.replace(Some(tier)));
        work()
    }

    fn detected() -> Tier {
        // An atomic rather than a lock, which a fork could leave held.
        static INDEX: AtomicU8 = AtomicU8::new(u8::MAX);
        if let Some(&tier) = TIERS.get(usize::from(INDEX.load(Ordering::Relaxed))) {
            return tier;
        }
        let tier = best_under(&std::env::var("FLOATPRESS_SIMD").unwrap_or_default());
        INDEX.store(tier.rank(), Ordering::Relaxed);
        tier
    }

    fn best_under(cap: &str) -> Tier {
        let cap = TIERS.into_iter().find(|tier| cap.trim().eq_ignore_ascii_case(tier.name()));
        let allowed = Tier::available().filter(|&tier| cap.is_none_or(|cap| tier <= cap));
        allowed.last().unwrap_or(Tier::Portable)
    }

    #[test]
    fn the_variable_is_a_cap() {
        let best = Tier::available().last().unwrap();
        assert_eq!(best_under(" Portable"), Tier::Portable);
        assert_eq!(best_under("sse4"), best.min(Tier::Sse4));
        for cap in ["", "avx2", "avx512"] {
            assert_eq!(best_under(cap), best);
        }
    }
}

/// Other CPUs have one tier, and so need neither threads nor an environment to choose it.
#[cfg(not(target_arch = "x86_64"))]
mod choice {
    use super::Tier;

    #[inline]
    pub fn current() -> Tier {
        Tier::Portable
    }

    pub fn scope<R>(_: Tier, work: impl FnOnce() -> R) -> R {
        work()
    }
}

impl Ord for Tier {
    fn cmp(&self, other: &Self) -> cmp::Ordering {
        self.rank().cmp(&other.rank())
    }
}

impl PartialOrd for Tier {
    fn partial_cmp(&self, other: &Self) -> Option<cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Tier {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

#[cfg(test)]
mod tests {
    use super::Tier;

    #[test]
    fn a_scope_ends_with_its_work() {
        let before = Tier::current();
        assert_eq!(Tier::Portable.scope(Tier::current), Tier::Portable);
        assert_eq!(Tier::current(), before);
    }
}
