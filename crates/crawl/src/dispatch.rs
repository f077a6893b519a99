//! Hands tasks to workers, and keeps their answers in order.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::Error;
use crate::worker::{Answer, Context, Finding, Task, Work};

/// Whoever runs tasks: threads of this process, or other machines.
pub trait Workers {
    /// How many tasks can run at once.
    fn capacity(&self) -> usize;

    /// Queues a task. Tickets are never used twice in one process.
    fn submit(&mut self, ticket: u64, task: Task) -> Result<(), Error>;

    /// The next answer to arrive within `patience`. It may repeat, or belong to a cancelled task.
    fn receive(&mut self, patience: Duration) -> Result<Option<(u64, Answer)>, Error>;

    /// Forgets the queued tasks, and asks the running ones to stop.
    fn cancel(&mut self) -> Result<(), Error>;
}

/// The time that a stage has.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Slot {
    /// No task begins after this.
    pub closes: Instant,
    /// None is waited for after this.
    pub ends: Instant,
}

/// Hands out answers in the order of their tasks, each with the note that was sent along.
pub(crate) struct Pipeline<'a, Note> {
    workers: &'a mut dyn Workers,
    context: Arc<Context>,
    waiting: VecDeque<(u64, Note)>,
    early: BTreeMap<u64, Finding>,
}

impl<'a, Note> Pipeline<'a, Note> {
    pub fn new(workers: &'a mut dyn Workers, context: Context) -> Self {
        let context = Arc::new(context);
        Self { workers, context, waiting: VecDeque::new(), early: BTreeMap::new() }
    }

    /// Whether to send more. The window is deep enough that one slow task idles nobody.
    pub fn has_room(&self) -> bool {
        self.waiting.len() < (self.workers.capacity() * 2).max(8)
    }

    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    pub fn send(&mut self, note: Note, work: Work) -> Result<(), Error> {
        use std::sync::atomic::{AtomicU64, Ordering};
        static TICKETS: AtomicU64 = AtomicU64::new(0);
        let ticket = TICKETS.fetch_add(1, Ordering::Relaxed);
        self.waiting.push_back((ticket, note));
        self.workers.submit(ticket, Task { context: self.context.clone(), work })
    }

    /// The oldest task's answer; `None` if none is out, or at the deadline.
    pub fn next(&mut self, deadline: Option<Instant>) -> Result<Option<(Note, Finding)>, Error> {
        loop {
            let answer = self.take_oldest();
            if answer.is_some() || self.is_empty() || !self.wait(deadline)? {
                return Ok(answer);
            }
        }
    }

    fn take_oldest(&mut self) -> Option<(Note, Finding)> {
        let finding = self.early.remove(&self.waiting.front()?.0)?;
        self.waiting.pop_front().map(|(_, note)| (note, finding))
    }

    /// Waits a while for any answer. False once the deadline has passed.
    fn wait(&mut self, deadline: Option<Instant>) -> Result<bool, Error> {
        let left = deadline.map(|end| end.saturating_duration_since(Instant::now()));
        if left == Some(Duration::ZERO) {
            return Ok(false);
        }
        self.receive(left.unwrap_or(Duration::from_secs(60))).map(|_| true)
    }

    /// Cancels what is still out. Returns the answers that had come in ahead of their turn, and
    /// those that the running tasks give within `patience`, for the part that they have done.
    pub fn stop(mut self, patience: Duration) -> Result<Vec<(Note, Finding)>, Error> {
        self.collect(self.waiting.len(), Duration::ZERO)?;
        let running = self.workers.capacity().min(self.waiting.len() - self.early.len());
        self.workers.cancel()?;
        self.collect(running, patience)?;
        Ok(self.into_answers().collect())
    }

    fn into_answers(mut self) -> impl Iterator<Item = (Note, Finding)> {
        let answered = move |(ticket, note)| Some((note, self.early.remove(&ticket)?));
        self.waiting.into_iter().filter_map(answered)
    }

    /// Takes in up to `count` more answers.
    fn collect(&mut self, count: usize, patience: Duration) -> Result<(), Error> {
        let wanted = self.waiting.len().min(self.early.len() + count);
        let began = Instant::now();
        while self.early.len() < wanted && self.receive(patience.saturating_sub(began.elapsed()))? {
        }
        Ok(())
    }

    /// False if no answer came.
    fn receive(&mut self, patience: Duration) -> Result<bool, Error> {
        let Some((ticket, Answer(finding))) = self.workers.receive(patience)? else {
            return Ok(false);
        };
        if self.waiting.front().is_some_and(|(oldest, _)| ticket >= *oldest) {
            self.early.entry(ticket).or_insert(finding);
        }
        Ok(true)
    }

    /// Runs `work`, or as much of it as fits in `slot`, and passes each answer to `merge` in order.
    pub fn run(
        mut self,
        work: impl IntoIterator<Item = (Note, Work)>,
        slot: Option<Slot>,
        mut merge: impl FnMut(Note, Finding) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut work = work.into_iter();
        // Tasks that queue up would run on long after the slot has closed.
        let may_begin = |pipeline: &Self| match slot {
            Some(slot) => {
                let out = pipeline.waiting.len() - pipeline.early.len();
                out <= pipeline.workers.capacity() && Instant::now() < slot.closes
            }
            None => pipeline.has_room(),
        };
        loop {
            while may_begin(&self)
                && let Some((note, work)) = work.next()
            {
                self.send(note, work)?;
            }
            if self.is_empty() {
                return Ok(());
            } else if let Some((note, finding)) = self.take_oldest() {
                merge(note, finding)?;
            } else if !self.wait(slot.map(|slot| slot.ends))? {
                // What is cancelled now answers for a part of its task, which is of no use here.
                self.workers.cancel()?;
                return self.into_answers().try_for_each(|(note, finding)| merge(note, finding));
            }
        }
    }
}
