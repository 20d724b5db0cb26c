//! Which instructions the kernels may use.

use std::cell::Cell;
use std::sync::atomic::{AtomicU8, Ordering};
use std::{cmp, fmt};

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

thread_local! {
    static SCOPED: Cell<Option<Tier>> = const { Cell::new(None) };
}

impl Tier {
    /// The tier that kernels on this thread run on: that of an enclosing [`Tier::scope`], or else
    /// the best one that the CPU and `FLOATPRESS_SIMD` allow.
    #[inline]
    pub fn current() -> Self {
        SCOPED.get().unwrap_or_else(Self::detected)
    }

    /// Every tier that this CPU can run, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        TIERS.into_iter().filter(|tier| tier.is_available())
    }

    /// Runs `work` with this thread's kernels on this tier, or on the portable one if the CPU
    /// cannot run it. Threads that `work` starts do not inherit the choice.
    pub fn scope<R>(self, work: impl FnOnce() -> R) -> R {
        struct Restore(Option<Tier>);
        impl Drop for Restore {
            fn drop(&mut self) {
                SCOPED.set(self.0);
            }
        }
        let tier = if self.is_available() { self } else { Self::Portable };
        let _restore = Restore(SCOPED.replace(Some(tier)));
        work()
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
            Self::Avx2 => crate::avx2::is_supported(),
            #[cfg(target_arch = "x86_64")]
            Self::Sse4 => crate::halves::sse4::is_supported(),
            #[cfg(not(target_arch = "x86_64"))]
            Self::Sse4 | Self::Avx2 => false,
        }
    }

    /// Its place in [`TIERS`].
    fn rank(self) -> u8 {
        TIERS.iter().take_while(|&&tier| tier != self).count() as u8
    }

    fn detected() -> Self {
        // An atomic rather than a lock, which a fork could leave held.
        static INDEX: AtomicU8 = AtomicU8::new(u8::MAX);
        if let Some(&tier) = TIERS.get(usize::from(INDEX.load(Ordering::Relaxed))) {
            return tier;
        }
        let tier = Self::best_under(&std::env::var("FLOATPRESS_SIMD").unwrap_or_default());
        INDEX.store(tier.rank(), Ordering::Relaxed);
        tier
    }

    fn best_under(cap: &str) -> Self {
        let cap = TIERS.into_iter().find(|tier| cap.trim().eq_ignore_ascii_case(tier.name()));
        let allowed = Self::available().filter(|&tier| cap.is_none_or(|cap| tier <= cap));
        allowed.last().unwrap_or(Self::Portable)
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
    fn the_variable_is_a_cap() {
        let best = Tier::available().last().unwrap();
        assert_eq!(Tier::best_under(" Portable"), Tier::Portable);
        assert_eq!(Tier::best_under("sse4"), best.min(Tier::Sse4));
        for cap in ["", "avx2", "avx512"] {
            assert_eq!(Tier::best_under(cap), best);
        }
    }

    #[test]
    fn a_scope_ends_with_its_work() {
        let before = Tier::current();
        assert_eq!(Tier::Portable.scope(Tier::current), Tier::Portable);
        assert_eq!(Tier::current(), before);
    }
}
