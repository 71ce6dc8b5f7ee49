//! Reading a `bigmemory::big.matrix` in place.
//!
//! Including bigmemory's header would make every user install it. So the leading fields of its C++
//! class are declared here, and trusted only if they agree with what bigmemory itself reports.

use std::ffi::{c_int, c_void};

use extendr_api::prelude::*;
use ppads_solver::design::{Dense, Element, Storage};

use crate::input::doubles;

#[derive(Clone, Copy)]
pub struct BigMatrix<'a> {
    layout: &'a Layout,
    has_unsigned_char: bool,
}

#[repr(C)]
struct Layout {
    _virtual_table: *const c_void,
    n_columns: usize,
    n_rows: usize,
    /// Those of the matrix that this one may be a part of.
    total_rows: usize,
    total_columns: usize,
    column_offset: usize,
    row_offset: usize,
    _unused: usize,
    element_type: c_int,
    /// The entries, or a pointer to each column if they are separated.
    data: *const c_void,
    _shared: u8,
    separated: u8,
}

// bigmemory's codes for its element types.
const CHAR: c_int = 1;
const SHORT: c_int = 2;
const RAW: c_int = 3;
const INTEGER: c_int = 4;
const FLOAT: c_int = 6;
const DOUBLE: c_int = 8;

/// C's `char` where it has no sign, as on ARM Linux. Its least value still marks a missing one.
#[derive(Clone, Copy)]
#[repr(transparent)]
struct UnsignedChar(u8);

impl Element for UnsignedChar {
    #[inline(always)]
    fn to_f64(self) -> f64 {
        if self.0 == 0 { f64::NAN } else { f64::from(self.0) }
    }
}

impl<'a> BigMatrix<'a> {
    /// `pointer` is the `address` slot of a `big.matrix`. `shape` holds what bigmemory reports: the
    /// rows, the columns, the type's code, whether the columns are separated, and whether `char` is
    /// unsigned.
    pub fn behind(pointer: &'a Robj, shape: &Robj) -> Option<Self> {
        let (&unsigned, shape) = doubles(shape)?.split_last()?;
        if pointer.rtype() != Rtype::ExternalPtr {
            return None;
        }
        // SAFETY: the pointer is null or owns a C++ object that is larger than a `Layout`, whose
        // every field is valid for any bits.
        let matrix = unsafe { pointer.external_ptr_addr::<Layout>().as_ref() }?;
        let own = [matrix.n_rows, matrix.n_columns, matrix.element_type as usize, matrix.separated.into()];
        let fits = |offset: usize, count, total| offset.checked_add(count).is_some_and(|end| end <= total);
        let agrees = shape == own.map(|number| number as f64)
            && fits(matrix.row_offset, matrix.n_rows, matrix.total_rows)
            && fits(matrix.column_offset, matrix.n_columns, matrix.total_columns)
            && !matrix.data.is_null();
        agrees.then_some(Self { layout: matrix, has_unsigned_char: unsigned != 0.0 })
    }

    /// The size of the file that backs the matrix, or of each file if its columns are separated.
    pub fn file_bytes(self) -> f64 {
        let matrix = self.layout;
        let element = match matrix.element_type {
            RAW => 1,
            FLOAT => 4,
            size => size,
        };
        let columns = if matrix.separated == 0 { matrix.total_columns } else { 1 };
        matrix.total_rows as f64 * columns as f64 * f64::from(element)
    }

    pub fn storage(self) -> Box<dyn Storage + 'a> {
        let matrix = self.layout;
        // SAFETY: each code is paired with the type that bigmemory stores under it.
        unsafe {
            match matrix.element_type {
                CHAR if self.has_unsigned_char => matrix.columns::<UnsignedChar>(),
                CHAR => matrix.columns::<i8>(),
                SHORT => matrix.columns::<i16>(),
                RAW => matrix.columns::<u8>(),
                INTEGER => matrix.columns::<i32>(),
                FLOAT => matrix.columns::<f32>(),
                DOUBLE => matrix.columns::<f64>(),
                _ => panic!("the big.matrix has an unknown type"),
            }
        }
    }
}

impl Layout {
    /// # Safety
    /// The entries must have the type `T`.
    unsafe fn columns<T: Element + 'static>(&self) -> Box<dyn Storage + '_> {
        // SAFETY: `behind` has checked that these rows and columns lie inside the whole matrix,
        // which stays mapped while R holds the pointer.
        let column = |j: usize| unsafe {
            let top = match self.separated {
                0 => self.data.cast::<T>().add(j * self.total_rows),
                _ => *self.data.cast::<*const T>().add(j),
            };
            std::slice::from_raw_parts(top.add(self.row_offset), self.n_rows)
        };
        let columns = (self.column_offset..self.column_offset + self.n_columns).map(column).collect();
        Box::new(Dense::from_columns(columns, self.n_rows))
    }
}
