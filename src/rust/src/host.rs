//! Running a solver on a pool of threads while R's own thread keeps watch and carries its
//! messages to a cluster.

use std::ffi::{c_int, c_void};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use extendr_api::prelude::*;
use ppads_solver::cluster::Link;
use ppads_solver::monitor::Monitor;

use crate::input::{bytes, field, number};

/// How often R gets to see an interrupt and to redraw its progress bar.
const WATCH_EVERY: Duration = Duration::from_millis(100);

unsafe extern "C" {
    fn Rf_eval(call: *mut c_void, frame: *mut c_void) -> *mut c_void;
    fn Rf_asLogical(value: *mut c_void) -> c_int;
}

/// Why a call has no result.
pub enum Failure {
    Solver(ppads_solver::error::Error),
    /// The system would not start the threads.
    Threads,
}

/// What the pool sends to R's thread, which alone may call R.
enum Event<T> {
    Round { requests: Vec<Option<Vec<u8>>>, replies: Sender<Vec<Vec<u8>>> },
    Finished(ppads_solver::error::Result<T>),
}

struct Courier<T>(Sender<Event<T>>);

impl<T: Send> Link for Courier<T> {
    fn exchange(&self, requests: Vec<Option<Vec<u8>>>) -> ppads_solver::error::Result<Vec<Vec<u8>>> {
        let (replies, receiver) = mpsc::channel();
        // A round that fails is dropped unanswered. R holds the reason, and raises it afterwards.
        self.0.send(Event::Round { requests, replies }).ok();
        receiver.recv().map_err(|_| ppads_solver::error::Error::Interrupted)
    }
}

/// The R session's side of a call.
pub struct Host {
    threads: usize,
    memory_limit: f64,
    /// An R function that takes the count of solved lambdas, and returns whether to go on.
    watch: Robj,
    /// An R function from a list of requests to the list of replies, or to `FALSE` if it failed.
    relay: Robj,
    /// An R function that tells the user of needless work, and returns whether to go on.
    advise: Robj,
    /// The multiply-adds that are worth telling of.
    long_work: f64,
}

impl Host {
    pub fn new(host: &List) -> Self {
        let required = |name: &str| number(host, name).expect("the host has its limits");
        Self {
            threads: required("threads") as usize,
            memory_limit: required("memory_limit"),
            watch: field(host, "watch"),
            relay: field(host, "relay"),
            advise: field(host, "advise"),
            long_work: required("long_work"),
        }
    }

    /// Runs `work`, which never touches R, and returns once every thread has left it.
    pub fn run<T: Send>(
        &self,
        work: impl FnOnce(&Monitor, &dyn Link) -> ppads_solver::error::Result<T> + Send,
    ) -> std::result::Result<T, Failure> {
        // A pool for each call: rayon's global one would hang in a process forked by mclapply().
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(self.threads)
            .build()
            .map_err(|_| Failure::Threads)?;
        let monitor = &Monitor::new(self.memory_limit);
        let (sender, receiver) = mpsc::channel();
        let result = pool.in_place_scope(|scope| {
            scope.spawn(move |_| {
                let courier = Courier(sender);
                courier.0.send(Event::Finished(work(monitor, &courier))).ok();
            });
            self.serve(receiver, monitor)
        });
        result.expect("a worker's panic has already left the scope").map_err(Failure::Solver)
    }

    /// Returns the result of the work, or `None` if it panicked.
    fn serve<T>(
        &self,
        events: Receiver<Event<T>>,
        monitor: &Monitor,
    ) -> Option<ppads_solver::error::Result<T>> {
        let (mut watched, mut advised) = (Instant::now(), false);
        loop {
            let event = events.recv_timeout(WATCH_EVERY.saturating_sub(watched.elapsed()));
            if !advised && monitor.idle_work() > self.long_work {
                advised = true;
                self.advise(monitor);
            }
            match event {
                Ok(Event::Finished(result)) => return Some(result),
                Ok(Event::Round { requests, replies }) => {
                    let answers = monitor.check().ok().and_then(|()| self.relay(requests));
                    if answers.and_then(|answers| replies.send(answers).ok()).is_none() {
                        monitor.interrupt();
                    }
                }
                Err(RecvTimeoutError::Disconnected) => return None,
                Err(RecvTimeoutError::Timeout) => {}
            }
            if watched.elapsed() >= WATCH_EVERY {
                self.keep_watch(monitor);
                watched = Instant::now();
            }
        }
    }

    fn relay(&self, requests: Vec<Option<Vec<u8>>>) -> Option<Vec<Vec<u8>>> {
        let as_raw = |request: Option<Vec<u8>>| {
            request.map_or_else(|| ().into(), |bytes| Raw::from_bytes(&bytes).into())
        };
        let requests: Vec<Robj> = requests.into_iter().map(as_raw).collect();
        let replies = self.relay.call(pairlist!(List::from_values(requests))).ok()?.as_list()?;
        replies.values().map(|reply| bytes(&reply).map(<[u8]>::to_vec)).collect()
    }

    /// A message must meet the user's handlers, such as `suppressMessages()`, which extendr's calls hide.
    fn advise(&self, monitor: &Monitor) {
        // This goes deeper into R's stack than `advise` does before it is armed, and can fail safely.
        self.keep_watch(monitor);
        if monitor.check().is_ok() {
            let (call, frame) = (Language::from_values([&self.advise]), base_env());
            // SAFETY: both are protected, and interrupts are suspended. The function first arms an
            // `on.exit()` that turns any jump into a return, so none passes over Rust frames.
            let goes_on = unsafe { Rf_asLogical(Rf_eval(call.get().cast(), frame.get().cast())) };
            if goes_on != 1 {
                monitor.interrupt();
            }
        }
    }

    fn keep_watch(&self, monitor: &Monitor) {
        if monitor.check().is_ok() {
            // extendr evaluates at R's top level, so no R error or interrupt can jump over Rust frames.
            let answer = self.watch.call(pairlist!(monitor.solved() as f64));
            if answer.ok().and_then(|answer| answer.as_bool()) != Some(true) {
                monitor.interrupt();
            }
        }
    }
}
