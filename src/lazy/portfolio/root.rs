//! The engine's user, as the portfolio sees it.

use dashu_int::IBig;

use crate::canonical::Linear;
use crate::engine::{Account, Command, Listener, Stopped};
use crate::lazy::kernel::proof::SharedWriter;
use crate::lazy::techniques::context::{Caller, End, Settings};
use crate::problem::Number;

/// Passes solutions and bounds on to the listener, and to the proof.
pub(crate) struct Root<'a> {
    linear: &'a Linear,
    listener: &'a mut dyn Listener,
    proof: Option<&'a SharedWriter>,
    cutoff: Option<Number>,
    hint: Option<Vec<bool>>,
}

impl<'a> Root<'a> {
    pub(crate) fn new(
        linear: &'a Linear,
        settings: Settings<'a>,
        listener: &'a mut dyn Listener,
    ) -> Result<Self, Stopped> {
        let hint = settings.start.map(|point| linear.complete(point));
        let start = hint.clone().filter(|start| linear.rows.hold_at(0..linear.stated_rows, start));
        let mut root = Self {
            linear,
            listener,
            proof: settings.proof,
            cutoff: settings.cutoff.cloned(),
            hint,
        };
        if let Some(values) = start
            && linear.accepts(&values)?
        {
            root.solution(&values)?;
        }
        Ok(root)
    }
}

impl Caller for Root<'_> {
    fn solution(&mut self, values: &[bool]) -> Result<(), Stopped> {
        let own = &values[..self.linear.own_variables];
        let cost = self.listener.solution(own)?;
        if self.cutoff.as_ref().is_none_or(|cutoff| cost < *cutoff) {
            let values = self.linear.complete(own);
            if let Some(proof) = self.proof {
                let units = self.linear.cost.as_ref().map(|linear| linear.to_units(&cost));
                proof.lock().improve(&values, units.unwrap_or(IBig::ZERO));
            }
            (self.cutoff, self.hint) = (Some(cost), Some(values));
        }
        Ok(())
    }

    fn cutoff(&self) -> Option<Number> {
        self.cutoff.clone()
    }

    fn hint(&self) -> Option<Vec<bool>> {
        self.hint.clone()
    }

    fn bound(&mut self, cost: Number) {
        self.listener.bound(cost);
    }

    fn give_way(&mut self, ticks: u64) -> Result<bool, Stopped> {
        let Some((cost, own)) = self.listener.give_way(ticks)? else { return Ok(false) };
        (self.cutoff, self.hint) = (Some(cost), Some(self.linear.complete(&own)));
        Ok(true)
    }

    fn next_order(&mut self, account: Account) -> Result<Command, Stopped> {
        self.listener.next_order(account)
    }

    fn poll(&mut self) -> Result<(), End> {
        let has_failed = self.proof.is_some_and(|proof| proof.lock().has_failed());
        if has_failed { Err(End::Stopped) } else { Ok(()) }
    }
}
