# Reading and checking the three files of PLINK.

#' The absolute paths of the files, named by their extensions
#'
#' @param stem Any object.
#' @noRd
plink_paths <- function(stem) {
  if (!is_string(stem)) {
    refuse("`stem` must be one path, not ", described(stem), ".")
  }
  if (!file.exists(paste0(stem, ".bed"))) stem <- sub("[.]bed$", "", stem)
  extensions <- c("bed", "bim", "fam")
  paths <- paste0(stem, ".", extensions)
  for (path in paths) {
    if (!utils::file_test("-f", path)) {
      refuse_file(
        path, "does not exist. `stem` must name a .bed, a .bim and a .fam file."
      )
    }
    if (file.access(path, 4L) != 0L) refuse_file(path, "may not be read.")
  }
  stats::setNames(normalizePath(paths), extensions)
}

#' @param path A string.
#' @param ... Pieces of the rest of the sentence.
#' @noRd
refuse_file <- function(path, ...) {
  refuse("The file ", encodeString(path, quote = "\""), " ", ...)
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

#' @inheritParams check_unchanged
#' @noRd
check_bed_size <- function(files) {
  due <- 3 + ceiling(files$shape[1L] / 4) * files$shape[2L]
  size <- files$stamps[1L, "size"]
  if (size != due) {
    refuse_file(
      files$paths[["bed"]], "has ", counted(size, "byte"), ", but the ",
      counted(files$shape[1L], "sample"), " of its .fam file and the ",
      counted(files$shape[2L], "variant"), " of its .bim file need ",
      counted(due, "byte"), "."
    )
  }
}

#' Read a table whose fields are taken as they stand
#'
#' @param path A string.
#' @param fields A named list, as `what` in `scan()`.
#' @noRd
read_fields <- function(path, fields) {
  fields <- tryCatch(
    scan(
      path, fields,
      quote = "", na.strings = character(), multi.line = FALSE, quiet = TRUE
    ),
    error = identity, warning = identity
  )
  if (inherits(fields, "condition")) {
    refuse_file(
      path, "is not a PLINK table of six columns without a header: ",
      conditionMessage(fields), "."
    )
  }
  if (length(fields[[1L]]) == 0L) refuse_file(path, "is empty.")
  as_frame(Filter(Negate(is.null), fields), length(fields[[1L]]))
}

#' @param path A string: the .fam file.
#' @noRd
read_fam <- function(path) {
  samples <- read_fields(path, list(
    FID = "", IID = "", father = "", mother = "", sex = "", phenotype = ""
  ))
  samples$sex <- match(samples$sex, c("1", "2"))
  # As in PLINK: text and -9 are unknown, and so is 0 among cases and controls.
  phenotype <- suppressWarnings(as.double(samples$phenotype))
  unknown <- c(-9, if (all(phenotype %in% c(NA, -9, 0:2))) 0)
  samples$phenotype <- replace(phenotype, phenotype %in% unknown, NA)
  samples
}

#' @param path A string: the .bim file.
#' @noRd
read_bim <- function(path) {
  variants <- read_fields(path, list(
    chromosome = "", name = "", distance = NULL, position = 0, allele = "",
    other.allele = ""
  ))
  # These take half the memory of text and doubles.
  for (field in c("chromosome", "allele", "other.allele")) {
    variants[[field]] <- factor(variants[[field]], unique(variants[[field]]))
  }
  if (all(abs(variants$position) < 2^31, na.rm = TRUE)) {
    variants$position <- as.integer(variants$position)
  }
  variants[c("name", "chromosome", "position", "allele", "other.allele")]
}

#' The mean call of each variant, or `NaN` where it has none
#'
#' @inheritParams check_unchanged
#' @noRd
variant_means <- function(files) {
  # Between batches of about 64 MB, R can be interrupted.
  batches <- in_batches(files$shape[2L], 2^28 / files$shape[1L])
  unlist(lapply(batches, function(variants) {
    file <- engine_path(files)
    mapped(rust_bed_means(file, files$shape, variants), files)
  }))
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

#' The bytes of the path of an unchanged .bed file, as Rust expects them
#'
#' @inheritParams check_unchanged
#' @noRd
engine_path <- function(files) {
  check_unchanged(files)
  encode <- if (.Platform$OS.type == "windows") enc2utf8 else enc2native
  charToRaw(encode(files$paths[["bed"]]))
}

#' @param value What Rust read from the file, or `NULL` if it could not.
#' @inheritParams check_unchanged
#' @noRd
mapped <- function(value, files) {
  check_unchanged(files)
  if (is.null(value)) {
    refuse_file(
      files$paths[["bed"]], "cannot be mapped into memory. Check that it may ",
      "be read, and any limit on the address space (`ulimit -v`)."
    )
  }
  value
}
