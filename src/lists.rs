//! Many lists that never change, stored end to end (compressed sparse rows, CSR).

#[derive(Clone, Default)]
pub(crate) struct Lists<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy> Lists<T> {
    /// `fill` is called twice, and must name the same lists and items each time. Items keep their order.
    #[inline]
    pub(crate) fn new(count: usize, filler: T, fill: impl Fn(&mut Filler<T>)) -> Self {
        let mut lists = Filler { starts: vec![0; count + 2], items: Vec::new(), is_counting: true };
        fill(&mut lists);
        (2..count + 2).for_each(|list| lists.starts[list] += lists.starts[list - 1]);
        (lists.items, lists.is_counting) = (vec![filler; lists.starts[count + 1] as usize], false);
        fill(&mut lists);
        Self { starts: lists.starts, items: lists.items }
    }

    #[inline]
    pub(crate) fn get(&self, list: usize) -> &[T] {
        &self.items[self.starts[list] as usize..self.starts[list + 1] as usize]
    }

    /// The number of items in all lists.
    pub(crate) fn size(&self) -> usize {
        self.items.len()
    }
}

pub(crate) struct Filler<T> {
    starts: Vec<u32>,
    items: Vec<T>,
    is_counting: bool,
}

impl<T> Filler<T> {
    #[inline]
    pub(crate) fn push(&mut self, list: usize, item: T) {
        if self.is_counting {
            self.starts[list + 2] += 1;
        } else {
            self.items[self.starts[list + 1] as usize] = item;
            self.starts[list + 1] += 1;
        }
    }
}

/// The numbers below some count, in parts that can be joined (union-find).
pub(crate) struct Partition {
    parents: Vec<usize>,
}

impl Partition {
    /// Each is a part of its own.
    pub(crate) fn new(count: usize) -> Self {
        Self { parents: (0..count).collect() }
    }

    /// The member that stands for its part.
    pub(crate) fn root(&mut self, mut member: usize) -> usize {
        while self.parents[member] != member {
            self.parents[member] = self.parents[self.parents[member]];
            member = self.parents[member];
        }
        member
    }

    /// The root of the first stays one.
    pub(crate) fn join(&mut self, first: usize, second: usize) {
        let (first, second) = (self.root(first), self.root(second));
        self.parents[second] = first;
    }

    /// The members of each part, all in order.
    pub(crate) fn parts(mut self) -> Vec<Vec<usize>> {
        let (mut parts, mut places) = (Vec::<Vec<usize>>::new(), vec![None; self.parents.len()]);
        for member in 0..self.parents.len() {
            let place = *places[self.root(member)].get_or_insert(parts.len());
            parts.resize_with(parts.len().max(place + 1), Vec::new);
            parts[place].push(member);
        }
        parts
    }
}
