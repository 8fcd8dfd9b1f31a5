//! One search on many machines. A [`Coordinator`] writes tasks, and each [`Worker`] answers a task with a report.
//!
//! Both are bytes, which the caller carries to and fro. A report states only facts, so a task may be lost, or run
//! twice, or by another worker, and the answer is still right.

mod coordinator;
mod frontier;
mod live;
mod message;
mod news;
mod parts;
mod worker;

pub use coordinator::Coordinator;
pub use worker::Worker;
