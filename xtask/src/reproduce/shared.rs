//! Solves that several cells read.
//!
//! No thread ever waits for another's solve. That would idle a core, and could deadlock, since a rayon thread
//! inside a solve may pick up a cell that needs the same one. The cell gives way with [`Busy`] instead.

use std::any::{Any, TypeId};
use std::collections::HashMap;
use std::fmt::{self, Display};
use std::ops::Deref;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use anyhow::{Result, anyhow, bail};
use polyspec_scalar::Real;

use super::Value;

/// The result of a solve, to which it dereferences.
pub(crate) struct Shared<V> {
    value: V,
    seconds: f64,
}

impl<V> Shared<V> {
    /// How long the solve took, for a timing cell.
    pub(crate) fn seconds(&self) -> Value {
        Value::from_f64(self.seconds)
    }
}

impl<V> Deref for Shared<V> {
    type Target = V;

    fn deref(&self) -> &V {
        &self.value
    }
}

/// The solve is under way elsewhere.
#[derive(Debug)]
pub(super) struct Busy;

impl Display for Busy {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a shared solve needs its own result")
    }
}

impl std::error::Error for Busy {}

enum Slot {
    Busy,
    Done(Arc<dyn Any + Send + Sync>),
    Failed(String),
}

/// One paper's solves.
#[derive(Default)]
pub(super) struct Store(Mutex<HashMap<(TypeId, String), Slot>>);

impl Store {
    pub(super) fn get<V: Send + Sync + 'static>(
        &self,
        key: String,
        solve: impl FnOnce() -> Result<V>,
    ) -> Result<Arc<Shared<V>>> {
        let key = (TypeId::of::<V>(), key);
        let mut slots = self.slots();
        match slots.get(&key) {
            Some(Slot::Busy) => return Err(Busy.into()),
            Some(Slot::Failed(cause)) => bail!("{cause}"),
            Some(Slot::Done(done)) => {
                return Ok(done.clone().downcast().expect("the type is part of the key"));
            }
            None => slots.insert(key.clone(), Slot::Busy),
        };
        drop(slots);
        let start = Instant::now();
        let result = without_panic(solve)
            .map(|value| Arc::new(Shared { value, seconds: start.elapsed().as_secs_f64() }));
        match &result {
            Ok(done) => self.slots().insert(key, Slot::Done(done.clone())),
            Err(error) if error.is::<Busy>() => self.slots().remove(&key),
            Err(error) => self.slots().insert(key, Slot::Failed(format!("{error:#}"))),
        };
        result
    }

    fn slots(&self) -> MutexGuard<'_, HashMap<(TypeId, String), Slot>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Makes a panic fail its own cells and no others.
pub(super) fn without_panic<V>(work: impl FnOnce() -> Result<V>) -> Result<V> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(anyhow!("the recipe panicked")))
}
