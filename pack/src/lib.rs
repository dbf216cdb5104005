//! Battery protection, recovery, balancing and state of charge, with no I/O
#![no_std]
