//! Seeded random signals.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::SeedableRng;
use rand_distr::{Distribution, StandardNormal};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

/// A random generator of its own for `name`: adding or reordering sources changes no other.
pub fn stream(seed: u64, name: &str) -> ChaCha8Rng {
    let digest = Sha256::new()
        .chain_update(seed.to_le_bytes())
        .chain_update(name)
        .finalize();
    ChaCha8Rng::from_seed(digest.into())
}

/// Independent draws from the standard normal distribution.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct WhiteNoise(ChaCha8Rng);

impl WhiteNoise {
    pub fn new(seed: u64, name: &str) -> Self {
        Self(stream(seed, name))
    }

    pub fn draw(&mut self) -> f64 {
        StandardNormal.sample(&mut self.0)
    }
}

/// A first-order Gauss–Markov process of mean zero, exact at any step.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct GaussMarkov {
    noise: WhiteNoise,
    retained: f64,
    kick: f64,
}

impl GaussMarkov {
    pub fn new(noise: WhiteNoise, sigma: f64, correlation_time_s: f64, step_s: f64) -> Self {
        let retained = (-step_s / correlation_time_s).exp();
        Self {
            noise,
            retained,
            kick: sigma * (1.0 - retained * retained).sqrt(),
        }
    }

    pub fn expected_after(&self, value: f64) -> f64 {
        self.retained * value
    }

    pub fn draw_after(&mut self, value: f64) -> f64 {
        self.expected_after(value) + self.kick * self.noise.draw()
    }
}
