//! Finds the steps of the loaded state.
//!
//! `react`, `atomic`, `send`, `commit`, `notify` and `input` each mirror the method of that name in
//! `step.rs`. Where that copies a state and changes the copy, these list the parts that change.

use super::catalog::{LocalId, PartId};
use super::packed_reactions::{PackedReaction, Subject};
use super::packing::Layout;
use super::parts::{Edit, NextStep, Summary};
use super::reactions::{Accepted, Request};
use super::stepper::{Move, Origin, Stepper};
use crate::semantics::fault::{Failure, Fault};
use crate::semantics::reaction::Send;
use crate::semantics::state::ObjectState;
use crate::semantics::step::change_event_orders;
use crate::semantics::stimulus::Stimulus;
use crate::system::{
    ArithmeticError, ChangeMonitorId, ConditionId, Event, ObjectId, Party, TimerId,
};

/// A move under construction.
#[derive(Clone, Copy)]
struct Draft {
    object: ObjectId,
    /// Its changes are those of the stepper from this place on.
    first_change: usize,
}

/// Why a draft does not become a move.
enum Refusal {
    /// It would raise a change monitor that is still raised, so the step is not enabled.
    StillRaised,
    Failed(Failure),
}

impl<'a> Stepper<'a> {
    /// Finds all steps of the loaded state.
    pub fn expand(&mut self) {
        self.expand_internal();
        if self.parts.catalog.assumption.rtc.is_global() && !self.is_stable() {
            return;
        }
        for (id, object) in self.system.objects.iter_enumerated() {
            let chart = &object.chart;
            if !chart.timers.is_empty() && self.summary(id).may_time_out {
                for timer in chart.timers.indices() {
                    self.react(id, Some(timer));
                }
            }
            let can_defer = !chart.deferring.is_empty();
            for &event in &object.inputs {
                self.input(id, event, can_defer);
            }
        }
    }

    /// Finds the steps that are neither inputs nor time-outs.
    #[inline]
    pub fn expand_internal(&mut self) {
        self.clear_moves();
        // The set is lent to the loop, whose body needs the rest of `self` but never the set.
        let unstable = std::mem::take(&mut self.unstable);
        for index in unstable.ones() {
            self.expand_object(ObjectId::new(index));
        }
        self.unstable = unstable;
    }

    /// Finds only the steps of one object that are neither inputs nor time-outs.
    pub fn expand_only(&mut self, id: ObjectId) {
        self.clear_moves();
        self.expand_object(id);
    }

    /// Finds only the steps in which this stimulus comes.
    pub fn expand_stimulus(&mut self, stimulus: Stimulus) {
        self.clear_moves();
        if self.parts.catalog.assumption.rtc.is_global() && !self.is_stable() {
            return;
        }
        match stimulus {
            Stimulus::Input(id, event) => {
                self.input(id, event, !self.system.chart(id).deferring.is_empty())
            }
            Stimulus::Timeout(id, timer) if self.summary(id).may_time_out => {
                self.react(id, Some(timer))
            }
            Stimulus::Timeout(..) => {}
        }
    }

    #[inline]
    fn expand_object(&mut self, id: ObjectId) {
        let summary = self.summary(id);
        match summary.next_step {
            NextStep::None => {}
            NextStep::React => self.react(id, None),
            NextStep::Send { send, after } => self.send(id, send, after),
            NextStep::Commit { next, after } => match self.parts.catalog.packing.layout(id) {
                Some(layout) => self.commit_packed(id, next, after, layout),
                None => self.commit(id, next, after),
            },
        }
        if summary.has_raised {
            for place in 0..self.object_state(id).raised.len() {
                let condition = self.object_state(id).raised[place];
                self.notify(id, condition);
            }
        }
    }

    /// Adds the moves in which an object reacts to this timer or, without one, to its agenda.
    pub fn react(&mut self, id: ObjectId, timer: Option<TimerId>) {
        let request = Request {
            object: id,
            part: self.current[id.index()],
            timer,
        };
        if let Some(layout) = self.parts.catalog.packing.layout(id) {
            return self.react_packed(request, layout);
        }
        let reactions = self
            .reactions
            .look_up(request, &mut self.parts, &self.locals);
        for index in reactions {
            self.accept(id, index);
        }
    }

    /// Finds the moves of the skeleton as for any other part, and adds the changes to the words.
    #[inline(never)]
    fn react_packed(&mut self, request: Request, layout: &'a Layout) {
        let mut found = std::mem::take(&mut self.found);
        let subject = Subject {
            request,
            layout,
            locals: &self.locals,
            parts: &mut self.parts,
            cache: &mut self.reactions,
        };
        self.packed_reactions.find(subject, &mut found);
        for PackedReaction { entry, difference } in found.drain(..) {
            let first_move = self.moves.len();
            self.difference = difference;
            self.accept(request.object, entry);
            // As in `ObjectState::accept`, a reaction either commits at once or becomes work.
            if self.is_atomic || !self.reaction(entry).record.has_fired() {
                self.apply_difference(first_move, &[0]);
            } else {
                self.apply_difference(first_move, &[layout.committed.len()]);
            }
        }
        self.found = found;
    }

    /// Lets the moves from `first_move` on flip the bits of `self.difference`, and empties that.
    ///
    /// They are flipped at each of `offsets` from the committed words.
    #[inline]
    fn apply_difference(&mut self, first_move: usize, offsets: &[usize]) {
        let first = self.word_changes.len() as u32;
        for &(position, bits) in &self.difference.0 {
            for offset in offsets {
                let position = position + offset;
                self.word_changes
                    .push((position, self.current[position] ^ bits));
            }
        }
        self.difference.0.clear();
        for step in &mut self.moves[first_move..] {
            step.word_changes = first..self.word_changes.len() as u32;
        }
    }

    /// Adds the moves in which an object accepts the reaction at `index`.
    #[inline(always)]
    fn accept(&mut self, id: ObjectId, index: u32) {
        let steps_before = self.step_count();
        match self.reactions.entries[index as usize].accepted {
            Err(failure) => self.failures.push(failure),
            Ok(accepted) if self.is_atomic => self.atomic(id, index, accepted),
            Ok(accepted) => {
                let draft = self.begin_move(id, accepted.part);
                self.finish_move(draft, Origin::Reaction(index), Ok(()));
            }
        }
        // A reaction that only ever waits for room has not happened, so it is not used.
        if !self.reactions.entries[index as usize].is_used && self.step_count() > steps_before {
            let entry = &mut self.reactions.entries[index as usize];
            entry.is_used = true;
            self.usage.add(id, &entry.reaction.record);
        }
    }

    /// Adds the atomic steps of one reaction: one for each order of its change events.
    fn atomic(&mut self, id: ObjectId, reaction: u32, accepted: Accepted) {
        if let Err(failure) = self.find_rising(id, accepted.next) {
            self.failures.push(failure);
            return;
        }
        // The list is put back at the end, so that its memory serves the next step.
        let rising = std::mem::take(&mut self.rising);
        if self.all_have_room(id, reaction, &rising) {
            let system = self.system;
            let owner = |monitor: ChangeMonitorId| system.monitors[monitor].object;
            // Nearly always, no object gets two change events, and there is just one order.
            let has_one_order = rising.windows(2).all(|two| owner(two[0]) != owner(two[1]));
            if has_one_order {
                self.atomic_in_order(id, reaction, accepted.part, &rising);
            } else if let Some(orders) = change_event_orders(system, &rising) {
                for order in &orders {
                    self.atomic_in_order(id, reaction, accepted.part, order);
                }
            } else {
                self.failures.push(Fault::UNBOUNDED.of(id));
            }
        }
        self.rising = rising;
    }

    /// Whether there is room wherever an atomic step of `id` sends a signal or a change event.
    #[inline]
    fn all_have_room(&mut self, id: ObjectId, reaction: u32, rising: &[ChangeMonitorId]) -> bool {
        for place in 0..self.sends(reaction).len() {
            if !self.has_room_for(id, self.sends(reaction)[place].receiver) {
                return false;
            }
        }
        for &monitor in rising {
            let owner = self.system.monitors[monitor].object;
            if !self.has_room_for(id, Party::Object(owner)) {
                return false;
            }
        }
        true
    }

    #[inline]
    fn atomic_in_order(
        &mut self,
        id: ObjectId,
        reaction: u32,
        after: PartId,
        order: &[ChangeMonitorId],
    ) {
        let draft = self.begin_move(id, after);
        let edited = self.append_events(draft, reaction, order);
        self.finish_move(draft, Origin::Reaction(reaction), edited);
    }

    /// Appends the sends of a reaction, and then the events of the change monitors in `order`.
    #[inline]
    fn append_events(
        &mut self,
        draft: Draft,
        reaction: u32,
        order: &[ChangeMonitorId],
    ) -> Result<(), Refusal> {
        for place in 0..self.sends(reaction).len() {
            self.deliver(draft, self.sends(reaction)[place])?;
        }
        for &monitor in order {
            let monitor = &self.system.monitors[monitor];
            let event = Event::Change(monitor.event);
            self.edit(draft, monitor.object, Edit::Append(event))?;
        }
        Ok(())
    }

    #[inline]
    fn send(&mut self, id: ObjectId, send: Send, after: PartId) {
        if self.has_room_for(id, send.receiver) {
            let draft = self.begin_move(id, after);
            let edited = self.deliver(draft, send);
            self.finish_move(draft, Origin::Send(send), edited);
        }
    }

    fn commit(&mut self, id: ObjectId, next: LocalId, after: PartId) {
        let draft = self.begin_move(id, after);
        let edited = self.raise_monitors(draft, next);
        self.finish_move(draft, Origin::Commit, edited);
    }

    /// Flips the pending bits in the committed words, and also in the pending ones to clear them.
    #[inline(never)]
    fn commit_packed(&mut self, id: ObjectId, next: LocalId, after: PartId, layout: &Layout) {
        for (position, pending) in layout.committed.clone().zip(layout.pending.clone()) {
            if self.current[pending] != 0 {
                self.difference.0.push((position, self.current[pending]));
            }
        }
        let first_move = self.moves.len();
        self.commit(id, next, after);
        self.apply_difference(first_move, &[0, layout.committed.len()]);
    }

    #[inline]
    fn raise_monitors(&mut self, draft: Draft, next: LocalId) -> Result<(), Refusal> {
        self.find_rising(draft.object, next)
            .map_err(Refusal::Failed)?;
        for place in 0..self.rising.len() {
            let monitor = &self.system.monitors[self.rising[place]];
            self.edit(draft, monitor.object, Edit::Raise(monitor.event))?;
        }
        Ok(())
    }

    /// Lists in `self.rising` the change monitors that turn true if `id` commits `next`.
    fn find_rising(&mut self, id: ObjectId, next: LocalId) -> Result<(), Failure> {
        self.rising.clear();
        let committed = self.locals[id.index()];
        let changes_words = !self.difference.0.is_empty();
        if committed == next && !changes_words {
            return Ok(());
        }
        let system = self.system;
        for &monitor in &system.objects[id].dependent_monitors {
            let condition = monitor.index();
            let failure = |error| Failure::of_monitor(&system.monitors[monitor], error);

            // The commit is tried in place, and taken back before any error can return.
            self.locals[id.index()] = next;
            let after = if changes_words {
                self.holds_after_difference(condition)
            } else {
                self.conditions.holds(condition, &self.parts, &self.locals)
            };
            self.locals[id.index()] = committed;
            if after.map_err(failure)? {
                let before = self.conditions.holds(condition, &self.parts, &self.locals);
                if !before.map_err(failure)? {
                    self.rising.push(monitor);
                }
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn holds_after_difference(&mut self, condition: usize) -> Result<bool, ArithmeticError> {
        self.flip_loaded_words();
        let value = self.conditions.holds(condition, &self.parts, &self.locals);
        self.flip_loaded_words();
        value
    }

    /// Flips the bits of `self.difference` in the loaded state. A second call undoes the first.
    fn flip_loaded_words(&mut self) {
        for place in 0..self.difference.0.len() {
            let (position, bits) = self.difference.0[place];
            self.load_word(position, self.current[position] ^ bits);
        }
    }

    #[inline]
    fn notify(&mut self, id: ObjectId, condition: ConditionId) {
        self.receive(id, Edit::Notify(condition), Origin::Notify(condition));
    }

    /// `can_defer` says whether the object has a deferring state. Most have none, and skip a test.
    #[inline]
    fn input(&mut self, id: ObjectId, event: Event, can_defer: bool) {
        let system = self.system;
        if can_defer && self.object_state(id).holds_back(system, id, event) {
            self.is_bounded = true;
        } else {
            self.receive(id, Edit::Append(event), Origin::Input(event));
        }
    }

    /// Adds a move that only puts one event into the pool of `id`, if there is room.
    #[inline]
    fn receive(&mut self, id: ObjectId, edit: Edit, origin: Origin) {
        if self.summary(id).has_room {
            let draft = self.begin_move(id, self.current[id.index()]);
            let edited = self.edit(draft, id, edit);
            self.finish_move(draft, origin, edited);
        } else {
            self.is_bounded = true;
        }
    }

    /// Whether `sender` may send to `receiver` now. If not, notes that the bound holds a step back.
    #[inline]
    fn has_room_for(&mut self, sender: ObjectId, receiver: Party) -> bool {
        let has_room = match receiver {
            Party::Environment => true,
            Party::Object(receiver) => receiver == sender || self.summary(receiver).has_room,
        };
        self.is_bounded |= !has_room;
        has_room
    }

    /// Begins a move of `object`, which gives it `part`.
    #[inline]
    fn begin_move(&mut self, object: ObjectId, part: PartId) -> Draft {
        let first_change = self.changes.len();
        self.changes.push((object, part));
        Draft {
            object,
            first_change,
        }
    }

    #[inline]
    fn deliver(&mut self, draft: Draft, send: Send) -> Result<(), Refusal> {
        match send.receiver {
            Party::Environment => Ok(()),
            Party::Object(receiver) => {
                self.edit(draft, receiver, Edit::Append(Event::Signal(send.signal)))
            }
        }
    }

    /// Edits an object, on top of whatever the draft has done to it already.
    #[inline]
    fn edit(&mut self, draft: Draft, object: ObjectId, edit: Edit) -> Result<(), Refusal> {
        let mut own_changes = draft.first_change..self.changes.len();
        let place = match own_changes.find(|&place| self.changes[place].0 == object) {
            Some(place) => place,
            None => {
                self.changes.push((object, self.current[object.index()]));
                self.changes.len() - 1
            }
        };
        let (_, part) = &mut self.changes[place];
        let Some(edited) = self.parts.edit(object, *part, edit) else {
            return Err(match edit {
                Edit::Raise(_) => Refusal::StillRaised,
                Edit::Append(_) | Edit::Notify(_) => Refusal::Failed(Failure::overflow(object)),
            });
        };
        *part = edited;
        Ok(())
    }

    /// Adds the draft as a move, or as a failure, or not at all, according to how its edits went.
    #[inline]
    fn finish_move(&mut self, draft: Draft, origin: Origin, edited: Result<(), Refusal>) {
        match edited {
            Ok(()) => self.moves.push(Move {
                changes: draft.first_change as u32..self.changes.len() as u32,
                word_changes: 0..0,
                object: draft.object,
                origin,
            }),
            Err(Refusal::Failed(failure)) => self.failures.push(failure),
            Err(Refusal::StillRaised) => {}
        }
    }

    #[inline]
    fn step_count(&self) -> usize {
        self.moves.len() + self.failures.len()
    }

    #[inline]
    fn sends(&self, reaction: u32) -> &[Send] {
        &self.reaction(reaction).record.sends
    }

    #[inline]
    fn summary(&mut self, object: ObjectId) -> Summary {
        self.parts.summary(object, self.current[object.index()])
    }

    #[inline]
    fn object_state(&mut self, object: ObjectId) -> &ObjectState {
        self.parts.state(object, self.current[object.index()])
    }
}
