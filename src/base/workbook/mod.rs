//! A spreadsheet's sheet as CSV text, so that every reader of tables takes workbooks too.

mod cell;
mod grid;

use std::io::{Cursor, Read};

use calamine::{Data, DataRef, Reader, SheetType, SheetVisible, Sheets, Xlsx};
use ssfmt::NumberFormat;

use super::limits;
pub use grid::Grid;
use grid::{address, too_large};

type Bytes<'a> = Cursor<&'a [u8]>;

/// The sheet of this name, or else the first that is visible and holds anything.
pub fn read_sheet(name: &str, bytes: &[u8], sheet: Option<&str>) -> Result<Grid, String> {
    let is_uncalculated = unpack(bytes)?;
    let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(unreadable)?;
    let sheets = workbook.sheet_names();
    for candidate in workbook.sheets_metadata().to_vec() {
        let is_shown = candidate.visible == SheetVisible::Visible && candidate.typ == SheetType::WorkSheet;
        if !sheet.map_or(is_shown, |sheet| sheet == candidate.name) {
            continue;
        }
        let grid = match &mut workbook {
            Sheets::Xlsx(workbook) => {
                check_formulas(workbook, &candidate.name, is_uncalculated)?;
                stream(workbook, &candidate.name)?
            }
            other => {
                log::warn!("{name}: merged cells and number formats are read only in an .xlsx workbook");
                values_only(other, &candidate.name)?
            }
        };
        let grid = grid.finish()?;
        if grid.text.trim().is_empty() {
            continue;
        }
        if sheet.is_none() && sheets.len() > 1 {
            let read = &candidate.name;
            log::warn!("{name}: read the sheet {read:?} of {sheets:?}; name another as in {name}#SHEET");
        }
        return Ok(grid);
    }
    Err(match sheet {
        Some(sheet) => format!("has nothing in a sheet called {sheet:?}; its sheets are {sheets:?}"),
        None => format!("is empty, or shows nothing; its sheets are {sheets:?}"),
    })
}

fn unreadable(cause: impl std::fmt::Display) -> String {
    format!("is an archive or a workbook that cannot be read ({cause}); save it as CSV or unpack it")
}

/// Measures the archive's parts by unpacking them, since their stated sizes may be false.
/// It is true if the workbook asks to be calculated when it is opened.
fn unpack(bytes: &[u8]) -> Result<bool, String> {
    let Ok(mut archive) = zip::ZipArchive::new(Cursor::new(bytes)) else { return Ok(false) };
    let mut left = limits::FILE_BYTES;
    for at in 0..archive.len() {
        let mut part = archive.by_index(at).map_err(unreadable)?.take(left + 1);
        let size = std::io::copy(&mut part, &mut std::io::sink()).map_err(unreadable)?;
        left = left.checked_sub(size).ok_or_else(too_large)?;
    }
    let settings =
        archive.by_name("xl/workbook.xml").ok().and_then(|part| std::io::read_to_string(part).ok());
    Ok(settings.is_some_and(|settings| settings.contains("fullCalcOnLoad")))
}

/// A program that writes a formula cannot work it out. It saves no value, or else 0 for each.
fn check_formulas(workbook: &mut Xlsx<Bytes>, sheet: &str, is_uncalculated: bool) -> Result<(), String> {
    let unsaved = |place| {
        let cure = "open the workbook in a spreadsheet and save it again";
        Err(format!(
            "the formula in cell {} of the sheet {sheet:?} has no saved value; {cure}",
            address(place)
        ))
    };
    let mut cells = workbook.worksheet_cells_reader(sheet).map_err(unreadable)?;
    let (mut first, mut are_zeros) = (None, is_uncalculated);
    while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(unreadable)? {
        match cell.value {
            _ if cell.formula.is_none() => continue,
            DataRef::Empty => return unsaved(cell.pos),
            value => are_zeros &= value == DataRef::Float(0.0),
        }
        first = first.or(Some(cell.pos));
    }
    first.filter(|_| are_zeros).map_or(Ok(()), unsaved)
}

fn stream(workbook: &mut Xlsx<Bytes>, sheet: &str) -> Result<Grid, String> {
    let mut grid = Grid::new(workbook.merge_cells_by_sheet_name(sheet).map_err(unreadable)?);
    let mut cells = workbook.worksheet_cells_reader(sheet).map_err(unreadable)?;
    let mut formats = Vec::new();
    for style in cells.styles() {
        let code = style.number_format.as_ref().map(|format| format.format_code.as_str());
        formats.push(code.filter(|code| *code != "General").and_then(|code| NumberFormat::parse(code).ok()));
    }
    while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(unreadable)? {
        let text = cell::text(cell.get_value(), formats.get(style).and_then(Option::as_ref));
        grid.put(cell.get_position(), text, matches!(cell.get_value(), DataRef::Float(_)))?;
    }
    Ok(grid)
}

fn values_only(workbook: &mut Sheets<Bytes>, sheet: &str) -> Result<Grid, String> {
    let range = workbook.worksheet_range(sheet).map_err(unreadable)?;
    let (top, left) = range.start().unwrap_or_default();
    let mut grid = Grid::default();
    for (row, column, value) in range.used_cells() {
        let value = match value {
            Data::Float(number) => DataRef::Float(*number),
            Data::DateTime(moment) => DataRef::DateTime(*moment),
            other => DataRef::String(other.to_string()),
        };
        let place = (top + row as u32, left + column as u32);
        grid.put(place, cell::text(&value, None), matches!(value, DataRef::Float(_)))?;
    }
    Ok(grid)
}
