//! Allocation that fails with an error instead of an abort, and hints to the memory system.

use crate::base::error::{Error, Result};

/// The error for a failed allocation of `len` values of `T`.
#[cold]
pub fn exhausted<T>(len: usize) -> Box<Error> {
    Box::new(Error::Memory(len.saturating_mul(size_of::<T>())))
}

/// An empty vector with room for `len` values.
pub fn reserved<T>(len: usize) -> Result<Vec<T>> {
    let mut values = Vec::new();
    make_room(&mut values, len)?;
    Ok(values)
}

/// `len` zeros, whose pages cost nothing until they are touched.
pub fn zeroed<T: bytemuck::Zeroable>(len: usize) -> Result<Vec<T>> {
    if len <= 256 / size_of::<T>() {
        // glibc's `calloc` passes by its cache of small blocks, which slows a tiny run.
        let mut values = reserved(len)?;
        values.resize_with(len, T::zeroed);
        return Ok(values);
    }
    let values = bytemuck::try_zeroed_vec(len).map_err(|()| exhausted::<T>(len))?;
    use_huge_pages(&values);
    Ok(values)
}

/// Makes room for `more` values, in amortised constant time per value.
#[inline]
pub fn make_room<T>(values: &mut Vec<T>, more: usize) -> Result<()> {
    #[cold]
    fn grow<T>(values: &mut Vec<T>, more: usize) -> Result<()> {
        let len = values.len().saturating_add(more);
        values.try_reserve(more).map_err(|_| exhausted::<T>(len))?;
        use_huge_pages(values);
        Ok(())
    }
    if values.capacity() - values.len() < more {
        grow(values, more)?;
    }
    Ok(())
}

#[inline(always)]
pub fn push<T>(values: &mut Vec<T>, value: T) -> Result<()> {
    if values.len() == values.capacity() {
        return push_with_growth(values, value);
    }
    values.push(value);
    Ok(())
}

#[cold]
#[inline(never)]
fn push_with_growth<T>(values: &mut Vec<T>, value: T) -> Result<()> {
    make_room(values, 1)?;
    values.push(value);
    Ok(())
}

/// Huge pages make the first touch of a large array several times cheaper, and keep random reads
/// of it from missing the TLB.
#[cfg(target_os = "linux")]
fn use_huge_pages<T>(values: &Vec<T>) {
    const PAGE: usize = 4096;
    let bytes = values.capacity() * size_of::<T>();
    if bytes >= 4 << 20 {
        // Advising whole pages keeps the mapping in one piece, so it can grow without a copy.
        let offset = values.as_ptr() as usize % PAGE;
        let start = values.as_ptr().wrapping_byte_sub(offset);
        // SAFETY: this advice neither reads, writes nor unmaps memory, whatever the range.
        unsafe { libc::madvise(start as *mut _, bytes + offset, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
fn use_huge_pages<T>(_: &[T]) {}

pub const HUGE_PAGE: usize = 2 << 20;

/// Has the system provide the huge page at this address now, rather than at its first touch.
pub fn populate(_address: usize) {
    #[cfg(target_os = "linux")]
    // SAFETY: this advice changes no value and no mapping. An old kernel refuses it.
    unsafe {
        libc::madvise(_address as *mut _, HUGE_PAGE, libc::MADV_POPULATE_WRITE);
    }
}

/// Starts to load `values[index]` into the cache. Any index is allowed.
#[inline(always)]
pub fn prefetch<T>(values: &[T], index: usize) {
    prefetch_address(values.as_ptr().wrapping_add(index));
}

#[inline(always)]
pub fn prefetch_address<T>(_address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, whatever the address, and every x86-64 processor has it.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_address.cast());
    }
}

/// Loads `values[index]`, if there is one, into the cache. Unlike a prefetch, a load is not dropped
/// when many are under way, so this is for tight bursts, whose misses overlap.
#[inline(always)]
pub fn touch<T: Copy>(values: &[T], index: usize) {
    if let Some(&value) = values.get(index) {
        std::hint::black_box(value);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_impossible_allocation_is_an_error() {
        assert!(matches!(*reserved::<u64>(1 << 58).unwrap_err(), Error::Memory(_)));
        assert!(matches!(*zeroed::<u64>(usize::MAX).unwrap_err(), Error::Memory(_)));
    }

    #[test]
    fn hints_change_no_value() {
        let mut values = zeroed::<u64>(1 << 20).unwrap();
        push(&mut values, 7).unwrap();
        prefetch(&values, usize::MAX / 16);
        assert_eq!(values.iter().sum::<u64>(), 7);
    }
}
