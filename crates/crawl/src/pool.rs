//! Workers that are threads of this process.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use parking_lot::{Condvar, Mutex};

use crate::{Answer, Devices, Error, Secrets, Task, Worker, Workers};

type Reply = (u64, Result<Answer, Error>);

/// A thread and a device for each job.
pub struct LocalWorkers {
    shared: Arc<Shared>,
    replies: Receiver<Reply>,
    threads: Vec<JoinHandle<()>>,
}

#[derive(Default)]
struct Shared {
    queue: Mutex<Queue>,
    changed: Condvar,
}

#[derive(Default)]
struct Queue {
    tasks: VecDeque<(u64, Task)>,
    /// Counts cancellations, so that a running task can tell that it is no longer wanted.
    round: u64,
    closed: bool,
}

impl Shared {
    fn serve(&self, mut worker: Worker, replies: &Sender<Reply>) {
        loop {
            let idle = |queue: &mut Queue| queue.tasks.is_empty() && !queue.closed;
            let mut queue = self.queue.lock();
            self.changed.wait_while(&mut queue, idle);
            let Some((ticket, task)) = queue.tasks.pop_front() else { return };
            let round = queue.round;
            drop(queue);
            let run = || worker.run(&task, &|| self.queue.lock().round != round);
            let answer = catch_unwind(AssertUnwindSafe(run)).unwrap_or(Err(Error::Panicked));
            if replies.send((ticket, answer)).is_err() {
                return;
            }
        }
    }
}

impl LocalWorkers {
    /// Starts `jobs` workers. Each opens its device when it first needs one.
    pub fn start(jobs: usize, devices: Arc<dyn Devices>, secrets: &Secrets) -> Self {
        let shared = Arc::new(Shared::default());
        let (sender, replies) = channel();
        let threads = (0..jobs.max(1))
            .map(|_| {
                let (shared, sender) = (shared.clone(), sender.clone());
                let worker = Worker::new(devices.clone(), secrets.clone());
                std::thread::spawn(move || shared.serve(worker, &sender))
            })
            .collect();
        Self { shared, replies, threads }
    }
}

impl Workers for LocalWorkers {
    fn capacity(&self) -> usize {
        self.threads.len()
    }

    fn submit(&mut self, ticket: u64, task: Task) -> Result<(), Error> {
        self.shared.queue.lock().tasks.push_back((ticket, task));
        self.shared.changed.notify_one();
        Ok(())
    }

    fn receive(&mut self, patience: Duration) -> Result<Option<(u64, Answer)>, Error> {
        match self.replies.recv_timeout(patience) {
            Ok((ticket, answer)) => Ok(Some((ticket, answer?))),
            Err(RecvTimeoutError::Timeout) => Ok(None),
            Err(RecvTimeoutError::Disconnected) => Err(Error::Panicked),
        }
    }

    fn cancel(&mut self) -> Result<(), Error> {
        let mut queue = self.shared.queue.lock();
        queue.tasks.clear();
        queue.round += 1;
        Ok(())
    }
}

impl Drop for LocalWorkers {
    fn drop(&mut self) {
        let _ = self.cancel();
        self.shared.queue.lock().closed = true;
        self.shared.changed.notify_all();
        for thread in self.threads.drain(..) {
            let _ = thread.join();
        }
    }
}
