# Opening PLINK's file sets, and noticing when they change.

#' Read the samples and variants of all file sets
#'
#' @param stem Any object.
#' @return A list: `files`, as in `new_bed()`; the data frames `samples` and
#'   `variants`; and the `columns` of the files that hold those variants.
#' @noRd
open_sets <- function(stem) {
  paths <- plink_paths(stem)
  files <- list(paths = paths, stamps = file_stamps(paths))
  of_kind <- function(extension) unname(paths[names(paths) == extension])
  for (path in of_kind("bed")) check_bed_header(path)
  fams <- of_kind("fam")
  samples <- read_fam(fams[1L])
  files$orders <- lapply(fams, sample_order, samples, fams[1L])
  bims <- lapply(of_kind("bim"), read_bim)
  files$shape <- c(nrow(samples), vapply(bims, nrow, 0L))
  files$ids <- unique(c(row_names(samples), samples$IID, samples$FID))
  for (set in seq_along(bims)) check_bed_size(one_set(files, set))
  variants <- stacked_variants(bims)
  variants[c("mean", "call.rate")] <- variant_summaries(files)
  columns <- placed_variants(variants$position)
  list(
    files = files, samples = samples, columns = columns,
    variants = frame_rows(variants, columns)
  )
}

#' The `paths`, `stamps` and `shape` of one file set
#'
#' @inheritParams check_unchanged
#' @param set A count: its position.
#' @noRd
one_set <- function(files, set) {
  own <- 3L * (set - 1L) + 1:3
  list(
    paths = files$paths[own], stamps = files$stamps[own, ],
    shape = files$shape[c(1L, set + 1L)]
  )
}

#' @inheritParams check_unchanged
#' @noRd
set_count <- function(files) length(files$shape) - 1L

#' Where a .fam file has each sample of the first, or `NULL` if in its order
#'
#' @param path,first Strings: the two .fam files.
#' @param samples A data frame: the samples of `first`.
#' @noRd
sample_order <- function(path, samples, first) {
  if (path == first || identical(text_bytes(path), text_bytes(first))) {
    return(NULL)
  }
  wanted <- id_keys(samples[c("FID", "IID")])
  given <- id_keys(read_fam(path)[c("FID", "IID")])
  if (identical(given, wanted)) {
    return(NULL)
  }
  fault <- function(what, ids) if (length(ids)) paste(what, quoted(ids))
  faults <- c(
    fault("it lacks", setdiff(wanted, given)),
    fault("it adds", setdiff(given, wanted)),
    fault("it repeats", given[duplicated(given)]),
    fault("that file repeats", wanted[duplicated(wanted)])
  )
  if (length(faults)) {
    refuse_file(
      path, "must have the same people as ", encodeString(first, quote = "\""),
      ", but ", faults[1L], ". Choose the same people in every file set, with ",
      "`plink2 --keep`."
    )
  }
  match(wanted, given)
}

#' The variants of several .bim files or blocks as one table
#'
#' @param parts A list of data frames of variants, with the same columns.
#' @noRd
stacked_variants <- function(parts) {
  fields <- stats::setNames(nm = names(parts[[1L]]))
  variants <- lapply(fields, function(field) unlist(lapply(parts, `[[`, field)))
  as_frame(variants, length(variants$name))
}

#' The variants that PLINK reads: it skips those with a negative position
#'
#' @param positions A numeric vector.
#' @noRd
placed_variants <- function(positions) {
  skipped <- positions < 0 & !is.na(positions)
  if (all(skipped)) {
    refuse("Every variant of `stem` has a negative position, so none is left.")
  }
  if (any(skipped)) {
    message(
      "Left out ", counted(sum(skipped), "variant"), " with a negative ",
      "position, as PLINK does."
    )
  }
  which(!skipped)
}

#' A matrix with the size and the time of modification of each file
#'
#' @param paths A character vector.
#' @noRd
file_stamps <- function(paths) {
  info <- file.info(paths, extra_cols = FALSE)
  cbind(size = info$size, time = as.double(info$mtime))
}

#' @param files As in `new_bed()`.
#' @noRd
check_unchanged <- function(files) {
  same <- rowSums(file_stamps(files$paths) != files$stamps) == 0
  for (at in which(!same | is.na(same))) {
    refuse_file(
      files$paths[[at]], if (is.na(same[at])) "has gone" else "has changed",
      " since `ppads_bed()` opened it. Call `ppads_bed()` again."
    )
  }
}

#' @param path A string: the .bed file.
#' @noRd
check_bed_header <- function(path) {
  connection <- file(path, "rb", raw = TRUE)
  on.exit(close(connection))
  header <- as.integer(readBin(connection, "raw", 3L))
  if (identical(header, c(0x6cL, 0x1bL, 0L))) {
    refuse_file(
      path, "is in sample-major order. Rewrite it in variant-major order, ",
      "with `plink --make-bed`."
    )
  }
  if (!identical(header, c(0x6cL, 0x1bL, 1L))) {
    refuse_file(
      path, "is not a PLINK .bed file: it does not start with the magic ",
      "number 6c 1b 01."
    )
  }
}

#' @param set A list from `one_set()`.
#' @noRd
check_bed_size <- function(set) {
  due <- 3 + ceiling(set$shape[1L] / 4) * set$shape[2L]
  size <- set$stamps[1L, "size"]
  if (size != due) {
    refuse_file(
      set$paths[["bed"]], "has ", counted(size, "byte"), ", but the ",
      counted(set$shape[1L], "sample"), " of its .fam file and the ",
      counted(set$shape[2L], "variant"), " of its .bim file need ",
      counted(due, "byte"), "."
    )
  }
}

#' A list: each variant's mean call, or `NaN` if it has none, and its call rate
#'
#' @inheritParams check_unchanged
#' @noRd
variant_summaries <- function(files) {
  pairs <- unlist(lapply(seq_len(set_count(files)), function(at) {
    set <- one_set(files, at)
    # Between batches of about 64 MB, R can be interrupted.
    lapply(in_batches(set$shape[2L], 2^28 / set$shape[1L]), set_summaries, set)
  }))
  list(pairs[c(TRUE, FALSE)], pairs[c(FALSE, TRUE)])
}

#' @param variants An integer vector of positions in the set.
#' @inheritParams check_bed_size
#' @noRd
set_summaries <- function(variants, set) {
  mapped(rust_bed_summaries(engine_file(set), variants), set)
}

#' A list of runs of positions
#'
#' @param count A positive count: the last position.
#' @param size A number: about how many a run may hold.
#' @noRd
in_batches <- function(count, size) {
  size <- ceiling(size)
  lapply(seq(1, count, by = size), function(at) at:min(at + size - 1, count))
}

#' An unchanged .bed file, as Rust expects it
#'
#' @inheritParams check_bed_size
#' @noRd
engine_file <- function(set) {
  check_unchanged(set)
  encode <- if (.Platform$OS.type == "windows") enc2utf8 else enc2native
  list(path = charToRaw(encode(set$paths[["bed"]])), shape = set$shape)
}

#' @param value What Rust read from the files, or `NULL` if it could not.
#' @inheritParams check_unchanged
#' @noRd
mapped <- function(value, files) {
  check_unchanged(files)
  if (is.null(value)) {
    refuse_file(
      files$paths[["bed"]], if (set_count(files) > 1L) "or one after it ",
      "cannot be mapped into memory. Check that it may be read, and any limit ",
      "on the address space (`ulimit -v`)."
    )
  }
  value
}
