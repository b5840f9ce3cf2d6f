//! Finds streams that runs share. `R/run-sharing.R` explains the rule.

use crate::r::{Result, Search, Value, guard};
use crate::stream::cell::Cell;
use crate::stream::ledger::{self, Record};
use extendr_api::prelude::*;
use rustc_hash::FxHashMap;

#[extendr]
fn rs_open_ledger() -> Robj {
    ledger::open();
    ().into()
}

// A column for each field of a record, or `NULL` if there is none.
#[extendr]
fn rs_close_ledger() -> Robj {
    guard(|| {
        let records = ledger::close();
        let column = |field: fn(&Record) -> Option<usize>| {
            records
                .iter()
                .map(|record| field(record).map(|x| x as i32))
                .collect_robj()
        };
        Ok(Nullable::from((!records.is_empty()).then(|| {
            list!(
                cells = List::from_values(records.iter().map(|record| &record.cell)),
                found = records
                    .iter()
                    .map(|record| format!("{:x}", record.found))
                    .collect_robj(),
                inherited = column(|record| Some(record.inherited.into())),
                changed = column(|record| Some(record.changed.into())),
                first = column(|record| Some(record.first)),
                suspect = column(|record| record.suspect),
                clash = column(|record| record.clash)
            )
        })))
    })
}

// The cells of all streams that `object` leads to, in an order that serialising keeps.
#[extendr]
fn rs_find_cells(object: Value) -> Robj {
    guard(|| {
        Search::new(Cell::is_one)
            .visit(object)
            .map(List::from_values)
    })
}

// For each element of `list`, the cells that it alone leads to. `NULL` if no element has a cell.
#[extendr]
fn rs_own_cells(list: Value) -> Robj {
    guard(|| {
        // A search reports a cell once, so one from each end gives its first and its last holder.
        let elements: Vec<_> = list.elements().collect();
        let (mut search, mut last) = (Search::new(Cell::is_one), FxHashMap::default());
        for (i, &element) in elements.iter().enumerate().rev() {
            last.extend(
                search
                    .skim(element)?
                    .iter()
                    .map(|cell| (Value::of(cell).address(), i)),
            );
        }
        if last.is_empty() {
            return Ok(Nullable::Null);
        }
        let mut search = Search::new(Cell::is_one);
        let own = elements.iter().enumerate().map(|(i, &element)| {
            let mut cells = search.skim(element)?;
            cells.retain(|cell| last.get(&Value::of(cell).address()) == Some(&i));
            Ok(List::from_values(cells))
        });
        Ok(Nullable::NotNull(List::from_values(
            own.collect::<Result<Vec<_>>>()?,
        )))
    })
}

// For each of `wanted`, a label, or `NA` if it is not among `cells`. It is a digest of the stream's
// start, and either the cell's address or, `by_rank`, its rank among the cells with that start.
#[extendr]
fn rs_label_cells(wanted: Value, cells: Value, by_rank: Value) -> Robj {
    guard(|| {
        let by_rank = by_rank.flag("by_rank")?;
        let (mut ranks, mut labels) = (FxHashMap::default(), FxHashMap::default());
        for cell in cells.elements() {
            let start = ledger::start_digest(Cell(cell));
            let rank = *ranks
                .entry(start)
                .and_modify(|rank| *rank += 1)
                .or_insert(0);
            labels.insert(
                cell.address(),
                (start, if by_rank { rank } else { cell.address() }),
            );
        }
        let label = |cell: Value| {
            labels
                .get(&cell.address())
                .map(|(start, which)| format!("{start:x}-{which}"))
        };
        Ok(wanted.elements().map(label).collect_robj())
    })
}

// Whether two objects lead to one and the same environment. The source files of functions do not count.
#[extendr]
fn rs_share_environment(first: Value, second: Value) -> Robj {
    guard(|| {
        let environments = |object| Search::new(|env| env.is_a(c"srcfile")).entered_from(object);
        let of_first = environments(first)?;
        Ok(!of_first.is_empty() && !of_first.is_disjoint(&environments(second)?))
    })
}

extendr_module! {
    mod sharing;
    fn rs_close_ledger;
    fn rs_find_cells;
    fn rs_label_cells;
    fn rs_open_ledger;
    fn rs_own_cells;
    fn rs_share_environment;
}
