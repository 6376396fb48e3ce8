//! Work on several cores, and with vector instructions.
//!
//! Threads are scoped to one call, because a lasting pool deadlocks after `fork`. Where the system
//! refuses a thread, the calling thread does its share.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Mutex, mpsc};
use std::thread::{self, Builder};
use std::time::{Duration, Instant};

use super::error::{Result, invalid};
use super::interrupt::Interrupt;

/// What a run may use of the processor. It never affects the result.
#[derive(Clone, Copy, Debug)]
pub struct Cpu {
    /// `None` stands for all cores.
    pub threads: Option<usize>,
    pub vector: bool,
}

impl Cpu {
    /// How many threads `work` units deserve, when a thread pays for itself from `least` units.
    pub fn threads_for(self, work: usize, least: usize) -> usize {
        if work < 2 * least {
            return 1;
        }
        self.threads.unwrap_or_else(cores).min(work / least)
    }

    /// Runs `kernel` compiled for the best instruction set at hand. Only code that is inlined into
    /// it gains. Rust never fuses or reorders floating-point operations, so the result is the same.
    #[inline(always)]
    pub fn vectorized<R>(self, kernel: impl FnOnce() -> R) -> R {
        if self.vector { pulp::Arch::new().dispatch(kernel) } else { kernel() }
    }
}

/// It is remembered without a lock, which a fork could leave held.
fn cores() -> usize {
    static CORES: AtomicUsize = AtomicUsize::new(0);
    if CORES.load(Relaxed) == 0 {
        CORES.store(thread::available_parallelism().map_or(1, usize::from), Relaxed);
    }
    CORES.load(Relaxed)
}

/// Applies `work` to every task, and returns the results in the order of the tasks.
pub fn map<T, R: Send>(
    threads: usize,
    tasks: impl Iterator<Item = T> + Send,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    if threads < 2 {
        return tasks.map(work).collect();
    }
    let queue = Mutex::new(tasks.enumerate());
    let next = || queue.lock().expect("no task source panics").next();
    let drain =
        || -> Vec<_> { std::iter::from_fn(next).map(|(i, task)| (i, work(task))).collect() };
    let mut results = thread::scope(|scope| {
        let spawn = |_| Builder::new().spawn_scoped(scope, drain).ok();
        let helpers: Vec<_> = (1..threads).map_while(spawn).collect();
        let mut results = drain();
        for helper in helpers {
            results.extend(helper.join().expect("no task panics"));
        }
        results
    });
    results.sort_unstable_by_key(|&(i, _)| i);
    results.into_iter().map(|(_, result)| result).collect()
}

/// Tells a team to stop, unless its member gets as far as to forget it.
struct Alarm<'a>(&'a AtomicBool);

impl Drop for Alarm<'_> {
    fn drop(&mut self) {
        self.0.store(true, Relaxed);
    }
}

/// Runs `work` once on each of up to `threads` threads. If the host cancels, or one of them fails or
/// panics, the others stop at their next check, and the first error is the result.
pub fn team(
    threads: usize,
    interrupt: &mut Interrupt,
    work: impl Fn(&mut Interrupt) -> Result<()> + Sync,
) -> Result<()> {
    if threads < 2 {
        return work(interrupt);
    }
    let (is_over, first_error) = (AtomicBool::new(false), Mutex::new(None));
    let go_on = || if is_over.load(Relaxed) { invalid("cancelled") } else { Ok(()) };
    let take_part = |part: &mut dyn FnMut() -> Result<()>| {
        let alarm = Alarm(&is_over);
        match part() {
            Ok(()) => std::mem::forget(alarm),
            Err(error) => _ = first_error.lock().expect("no holder panics").get_or_insert(error),
        }
    };
    let help = || take_part(&mut || work(&mut Interrupt::new(&mut &go_on)));
    thread::scope(|scope| {
        let spawn = |_| Builder::new().spawn_scoped(scope, help).ok();
        let helpers: Vec<_> = (1..threads).map_while(spawn).collect();
        let cost = interrupt.cost();
        let mut check = || go_on().and_then(|()| interrupt.check());
        let own = &mut Interrupt::new(&mut check);
        own.hasten(cost);
        take_part(&mut || {
            work(own)?;
            // Only this thread can ask the host, and a helper may have much left to do.
            let idle = Instant::now();
            while !helpers.iter().all(|helper| helper.is_finished()) {
                own.check()?;
                if idle.elapsed() > Duration::from_micros(300) {
                    thread::sleep(Duration::from_micros(100));
                }
            }
            Ok(())
        });
    });
    first_error.into_inner().expect("no holder panics").map_or(Ok(()), Err)
}

/// A [`team`] that shares out some tasks.
pub fn share<T>(
    threads: usize,
    tasks: impl Iterator<Item = T> + Send,
    interrupt: &mut Interrupt,
    work: impl Fn(T, &mut Interrupt) -> Result<()> + Sync,
) -> Result<()> {
    let queue = Mutex::new(tasks);
    let next = || queue.lock().expect("no task source panics").next();
    team(threads, interrupt, |interrupt| {
        std::iter::from_fn(next)
            .try_for_each(|task| interrupt.check().and_then(|()| work(task, interrupt)))
    })
}

/// Runs `produce` on this thread until it returns false. Each buffer that it fills goes to
/// `consume`, on a second thread if `threads` allows one, and then comes back to be filled again.
pub fn pipeline<B: Default + Send>(
    threads: usize,
    mut produce: impl FnMut(&mut B) -> Result<bool>,
    consume: impl FnMut(&B) + Send,
) -> Result<()> {
    const DEPTH: usize = 8;
    let consume = &Mutex::new(consume);
    let consume = |buffer: &B| consume.lock().expect("no consumer panics")(buffer);
    thread::scope(|scope| {
        let (send_full, full) = mpsc::sync_channel::<B>(DEPTH);
        let (send_spent, spent) = mpsc::channel();
        let consumer = move || {
            while let Some(buffer) = receive_eagerly(&full) {
                consume(&buffer);
                // The producer is gone once it has filled its last buffer.
                let _ = send_spent.send(buffer);
            }
        };
        let helped = threads > 1 && Builder::new().spawn_scoped(scope, consumer).is_ok();
        let mut buffer = B::default();
        while produce(&mut buffer)? {
            if helped {
                send_full.send(buffer).expect("no consumer panics");
                buffer = spent.try_recv().unwrap_or_default();
            } else {
                consume(&buffer);
            }
        }
        Ok(())
    })
}

/// Polls for a while before it sleeps. A thread that sleeps between buffers tends to be woken on
/// the producer's core, and then nothing runs side by side.
fn receive_eagerly<B>(receiver: &mpsc::Receiver<B>) -> Option<B> {
    let started = Instant::now();
    loop {
        match receiver.try_recv() {
            Err(mpsc::TryRecvError::Empty) if started.elapsed().as_millis() < 1 => {
                thread::yield_now()
            }
            Err(_) => return receiver.recv().ok(),
            Ok(buffer) => return Some(buffer),
        }
    }
}
