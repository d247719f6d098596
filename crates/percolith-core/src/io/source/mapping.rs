//! A map of a file that survives the file's being cut short.
//!
//! Touching a mapped page behind the end of its file raises SIGBUS, which kills the process, and no
//! check beforehand can rule that out while another program is writing. So a handler puts zeros in
//! place of the lost pages and marks the map as torn. Other bus errors go to the earlier handler.

use std::fs::File;
use std::io;
use std::ops::Deref;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicUsize};

use memmap2::{Mmap, MmapOptions};

/// How much of a mapped file may stay resident after it was read.
pub(super) const RESIDENT: usize = 8 << 20;

/// The addresses of one map, where the handler can find them without a lock.
#[derive(Debug)]
struct Slot {
    /// Zero in a free slot.
    start: AtomicUsize,
    end: AtomicUsize,
    torn: AtomicBool,
}

/// Maps beyond this many go unguarded.
static SLOTS: [Slot; 4096] = [const {
    Slot { start: AtomicUsize::new(0), end: AtomicUsize::new(0), torn: AtomicBool::new(false) }
}; 4096];

/// The bytes of a file. It holds no file descriptor, of which a process has few.
#[derive(Debug)]
pub(in crate::io) struct Mapping {
    map: Mmap,
    slot: Option<&'static Slot>,
    touched: AtomicUsize,
}

impl Mapping {
    /// Maps the first `len` bytes.
    pub fn new(file: &File, len: u64) -> io::Result<Self> {
        let len = usize::try_from(len).map_err(io::Error::other)?;
        // SAFETY: the map is only read. Another program may still change the file: different bytes
        // are then parsed like any others, and what was made of them is thrown away.
        let map = unsafe { MmapOptions::new().len(len).map(file) }?;
        #[cfg(unix)]
        handler::install();
        let start = map.as_ptr() as usize;
        let claim = |slot: &&Slot| {
            slot.start.load(Relaxed) == 0
                && slot.start.compare_exchange(0, start, SeqCst, SeqCst).is_ok()
        };
        let slot = SLOTS.iter().find(claim).inspect(|slot| slot.end.store(start + len, SeqCst));
        Ok(Self { map, slot, touched: AtomicUsize::new(0) })
    }

    /// Whether some of its bytes have been lost.
    pub fn is_torn(&self) -> bool {
        self.slot.is_some_and(|slot| slot.torn.load(SeqCst))
    }

    /// Notes that `len` bytes have been read. Now and then the pages go back to the system's cache,
    /// so that a long file takes no more memory than a short one.
    pub fn done_with(&self, len: usize) {
        if self.touched.fetch_add(len, Relaxed) + len > RESIDENT {
            self.touched.store(0, Relaxed);
            #[cfg(unix)]
            // SAFETY: pages of a shared, read-only map come back with the same content. If the
            // system declines, they simply stay.
            let _ = unsafe { self.map.unchecked_advise(memmap2::UncheckedAdvice::DontNeed) };
        }
    }
}

impl Deref for Mapping {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.map
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        if let Some(slot) = self.slot {
            slot.end.store(0, SeqCst);
            slot.torn.store(false, SeqCst);
            slot.start.store(0, SeqCst);
        }
    }
}

#[cfg(unix)]
mod handler {
    use std::ffi::{c_int, c_void};
    use std::mem::{transmute, zeroed};
    use std::ptr::null_mut;
    use std::sync::OnceLock;

    use libc::{SIGBUS, sigaction, siginfo_t};

    use super::*;

    type Handler = extern "C" fn(c_int, *mut siginfo_t, *mut c_void);

    /// The earlier action, and the size of a page.
    static EARLIER: OnceLock<(sigaction, usize)> = OnceLock::new();

    pub fn install() {
        // Nobody waits for the first caller, who may not exist in a child of `fork`.
        static STARTED: AtomicBool = AtomicBool::new(false);
        if STARTED.swap(true, SeqCst) {
            return;
        }
        // SAFETY: zeros are a valid `sigaction`, and `on_bus_error` has the form that SA_SIGINFO
        // asks for.
        unsafe {
            let mut action: sigaction = zeroed();
            sigaction(SIGBUS, null_mut(), &mut action);
            EARLIER.get_or_init(|| (action, libc::sysconf(libc::_SC_PAGESIZE) as usize));
            action.sa_sigaction = on_bus_error as Handler as usize;
            action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
            sigaction(SIGBUS, &action, null_mut());
        }
    }

    extern "C" fn on_bus_error(signal: c_int, info: *mut siginfo_t, context: *mut c_void) {
        let Some((earlier, page)) = EARLIER.get() else { return };
        // SAFETY: the system passes a valid `info`.
        let (address, code) = unsafe { ((*info).si_addr() as usize, (*info).si_code) };
        if code > 0 && fill_with_zeros(address - address % page) {
            return;
        }
        // SAFETY: the earlier handler is called in the form that its flags state.
        unsafe {
            match earlier.sa_sigaction {
                libc::SIG_DFL | libc::SIG_IGN => {
                    sigaction(signal, earlier, null_mut());
                    libc::raise(signal);
                }
                handler if earlier.sa_flags & libc::SA_SIGINFO != 0 => {
                    transmute::<usize, Handler>(handler)(signal, info, context)
                }
                handler => transmute::<usize, extern "C" fn(c_int)>(handler)(signal),
            }
        }
    }

    /// Replaces a map from `page` to its end. False if the page belongs to none of ours.
    fn fill_with_zeros(page: usize) -> bool {
        SLOTS.iter().any(|slot| {
            let (start, end) = (slot.start.load(SeqCst), slot.end.load(SeqCst));
            if start == 0 || !(start..end).contains(&page) || slot.start.load(SeqCst) != start {
                return false;
            }
            slot.torn.store(true, SeqCst);
            let flags = libc::MAP_FIXED | libc::MAP_PRIVATE | libc::MAP_ANON;
            // SAFETY: the pages belong to a map that lives, since it is being read.
            let zeros = unsafe { libc::mmap(page as _, end - page, libc::PROT_READ, flags, -1, 0) };
            zeros != libc::MAP_FAILED
        })
    }
}

#[cfg(all(test, unix))]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn what_is_cut_from_under_a_map_reads_as_zeros() {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(&vec![7; 1 << 18]).unwrap();
        let mapping = Mapping::new(&file, 1 << 18).unwrap();
        file.set_len(10).unwrap();
        assert_eq!((mapping[9], mapping.is_torn()), (7, false));
        assert_eq!((std::hint::black_box(mapping[1 << 17]), mapping.is_torn()), (0, true));
    }
}
