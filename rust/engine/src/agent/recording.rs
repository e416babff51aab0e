//! Reads the agent's file of calls, which may be larger than memory.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use rayon::prelude::*;

const BATCH_BYTES: usize = 4 << 20;

/// Applies `judge` to each record in parallel, and hands the results to `note` in the order recorded.
pub(super) fn examine<T: Send>(
    path: &Path,
    judge: impl Fn(&[u8]) -> T + Sync,
    mut note: impl FnMut(T),
) -> io::Result<()> {
    let mut file = BufReader::new(File::open(path)?);
    loop {
        let (mut batch, mut bytes) = (Vec::new(), 0);
        while bytes < BATCH_BYTES
            && let Some(record) = next(&mut file)?
        {
            bytes += record.len();
            batch.push(record);
        }
        if batch.is_empty() {
            return Ok(());
        }
        batch.par_iter().map(|record| judge(record)).collect::<Vec<_>>().into_iter().for_each(&mut note);
    }
}

/// A record cut short, as by a full disk, ends the file: the agent has reported that already.
fn next(file: &mut impl Read) -> io::Result<Option<Vec<u8>>> {
    let mut length = [0; 4];
    match file.read_exact(&mut length) {
        Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => return Ok(None),
        other => other?,
    }
    let (length, mut record) = (u64::from(u32::from_be_bytes(length)), Vec::new());
    let read = file.take(length).read_to_end(&mut record)?;
    Ok((read as u64 == length).then_some(record))
}
