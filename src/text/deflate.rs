//! Compression on several cores.

use flate2::{Compress, Compression, FlushCompress};

use crate::base::error::Result;
use crate::base::memory::reserved;
use crate::base::parallel::{self, Cpu};

const BLOCK: usize = 1 << 18;

/// Pieces of a raw deflate stream that has not ended. None refers to another, and each ends on a
/// whole byte, so the pieces of several calls can be joined.
pub fn deflate(text: &[u8], cpu: Cpu) -> Result<Vec<Vec<u8>>> {
    let pieces = parallel::map(cpu.threads_for(text.len(), BLOCK), text.chunks(BLOCK), |block| {
        let mut piece = reserved(2 * block.len() + 64)?;
        // Digits gain little from a higher level.
        Compress::new(Compression::fast(), false)
            .compress_vec(block, &mut piece, FlushCompress::Sync)
            .expect("a new stream takes any bytes");
        Ok(piece)
    });
    pieces.into_iter().collect()
}
