//! The layout of a table in which no row has the usual names of the two ends.

use super::super::Weight;
use super::super::builder::{GraphBuilder, Read};
use super::super::names::ends_among;
use super::layout::{Layout, Sample};
use super::numbers::is_number;
use super::rows::{Row, Rows, after_mark};
use crate::error::Error;

impl Sample {
    /// The layout where no row names the two ends.
    pub fn without_usual_header(&self, builder: &mut GraphBuilder<'_>) -> Read<Layout> {
        let ((first, end), options) = (&self.rows[0], builder.options);
        // pandas numbers its columns from 0, after a column without a name for its index.
        let index = usize::from(first.cell(0).is_empty());
        let is_numbered = first.filled() >= index + 2
            && first.cells().skip(index).enumerate().all(|(column, name)| name == column.to_string());
        let is_header = match options.header {
            Some(said) => said,
            None if !is_numbered || options.source.is_some() || self.rows.len() < 2 => false,
            None => index == 1 || self.is_pandas_header(builder),
        };
        if !is_header {
            return self.without_header(builder, 0, 0);
        }
        if options.header.is_none() {
            builder.warn_of(
                &[first.at],
                "a row of column numbers was read as pandas' header; `header=false` reads it as a link",
            );
        }
        if is_numbered && self.rows.len() > 1 {
            return self.without_header(builder, 1, index).map(|layout| Layout {
                start: *end,
                may_have_header: false,
                ..layout
            });
        }
        let ends = Self::numbered_ends(builder, first, first.filled(), index)?;
        Layout::under(builder, self.delimiter, &self.rows[0], ends)
    }

    /// Whether a first row `0,1` or `0,1,2` is a header. It is a link if other links have one of its ends.
    fn is_pandas_header(&self, builder: &mut GraphBuilder<'_>) -> bool {
        let (first, end) = &self.rows[0];
        if b"\t ".contains(&self.delimiter) && first.filled() == 2 {
            return false;
        }
        let mut rows = Rows::new(builder.text, *end, self.delimiter).rest();
        let recurs = rows.any(|row| row.cells().take(2).any(|id| id == "0" || id == "1"));
        // Lists that spaces part very often start so, and seldom come from pandas.
        if recurs != (self.delimiter == b' ') {
            let doubt =
                "a row that may be pandas' header was read as a link; `header=true` or `header=false` settles it";
            builder.warn_of(&[first.at], doubt);
        }
        !recurs && self.delimiter != b' '
    }

    /// The columns of the ends as the user numbers them, or else the first two after the `index` columns.
    fn numbered_ends(builder: &GraphBuilder<'_>, first: &Row, columns: usize, index: usize) -> Read<[usize; 2]> {
        let options = builder.options;
        let column =
            |given: &Option<String>, usual: usize| match given.as_ref().map(|name| (name, name.parse::<usize>())) {
                None => Ok(usual),
                Some((_, Ok(number))) if (1..=columns).contains(&number) => Ok(number - 1),
                Some((name, _)) => Err(Error::bad_graph(format!(
                    "no header has both columns for the ends, such as `{name}`; the first row has {}",
                    first.cells().map(|cell| format!("`{cell}`")).collect::<Vec<_>>().join(", ")
                ))),
            };
        let ends = [column(&options.source, index)?, column(&options.target, index + 1)?];
        if ends[0] == ends[1] {
            return Err(
                Error::bad_graph("both ends are in the same column").with_hint("{source} and {target} must differ")
            );
        }
        Ok(ends)
    }

    /// The layout of the rows after the first `skipped`, whose first `index` columns are passed over.
    fn without_header(&self, builder: &GraphBuilder<'_>, skipped: usize, index: usize) -> Read<Layout> {
        let (rows, options) = (&self.rows[skipped..], builder.options);
        let first = &rows[0].0;
        let columns = self.rows[0].0.filled().max(2);
        let ends = Self::numbered_ends(builder, first, columns, index)?;
        let is_told = options.source.is_some() && options.target.is_some();
        let may_be_header = options.header.is_none() && !first.cells().any(is_number);
        if may_be_header
            && rows.len() > 1
            && (0..columns).any(|column| rows[1..].iter().all(|(row, _)| is_number(row.cell(column))))
        {
            let error =
                builder.error(first.at, "this looks like a header, but has no usual names for the ends of a link");
            if first.cell(0).is_empty() {
                return Err(error.with_hint(
                    "give theirs as {source} and {target}. A matrix needs the same names for its rows and its columns, and only numbers",
                ));
            }
            return Err(error.with_hint("give theirs as {source} and {target}. If it is a link, give {header=false}"));
        }
        let comment = builder.text[..first.at].lines().next_back().and_then(after_mark).unwrap_or_default();
        let named = Vec::from_iter(comment.split([' ', '\t', ',', ';', '|']).filter(|name| !name.is_empty()));
        if !is_told && named.len() == columns && ends_among(&named, [None; 2]).is_some_and(|said| said != ends) {
            let error = builder.error(first.at - 1, "this comment names the columns in an unusual order");
            return Err(error.with_hint("give {source}, {target} and {weight} as numbers from 1"));
        }
        if columns > index + 3 && !is_told {
            let error = builder.error(first.at, format!("the table has {columns} columns and no known header"));
            return Err(error.with_hint("give {source}, {target} and {weight} as names, or as numbers from 1"));
        }
        let name = |column: usize| match options.weight() {
            Weight::Usual | Weight::Ignored if columns == index + 3 => "weight".to_owned(),
            Weight::Attribute("weight") if columns == index + 3 => "weight".to_owned(),
            _ => (column + 1).to_string(),
        };
        let attributes =
            (index..columns).filter(|column| !ends.contains(column)).map(|column| (column, name(column))).collect();
        let may_have_header = rows.len() > 2 && may_be_header;
        Ok(Layout {
            delimiter: self.delimiter,
            start: first.at,
            header: None,
            may_have_header,
            columns,
            ends,
            attributes,
        })
    }
}
