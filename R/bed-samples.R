# Matching covariates and responses to the samples of a PLINK file.

#' @param samples A data frame from `read_fam()`.
#' @noRd
row_names <- function(samples) {
  if (!anyDuplicated(samples$IID)) {
    return(samples$IID)
  }
  paste0(samples$FID, "_", samples$IID)
}

#' Refuse values, taken by position, whose names are not those of the samples
#'
#' @param value Any object.
#' @param arg A string: the argument's name.
#' @param wanted A character vector: the row names.
#' @param ids A character vector: all that name a sample of the file.
#' @param advice A string: how to put the rows in order.
#' @noRd
check_sample_names <- function(value, arg, wanted, ids, advice) {
  given <- if (length(dim(value)) < 2L) {
    names(value)
  } else if (!is.data.frame(value) || .row_names_info(value) > 0L) {
    rownames(value)
  }
  # A wrong length has an error of its own.
  if (length(given) != length(wanted)) {
    return(invisible())
  }
  at <- which(is.na(given) | given != wanted)[1L]
  # Data frames and residuals() number their rows unasked.
  is_numbered <- all(grepl("^[0-9]+$", given, useBytes = TRUE))
  if (!is.na(at) && (!is_numbered || any(given %in% ids))) {
    refuse(
      "`", arg, "` has names that are not the samples in their order: row ", at,
      " is ", quoted(given[at]), ", not ", quoted(wanted[at]), ". ", advice,
      ", or remove the names to go by position."
    )
  }
}

#' The covariates as a double matrix with a row for each sample
#'
#' @param covariates Any object.
#' @inheritParams row_names
#' @inheritParams check_sample_names
#' @noRd
sample_covariates <- function(covariates, samples, ids) {
  if (is.null(covariates)) {
    return(matrix(0, nrow(samples), 0L))
  }
  if (length(dim(covariates)) != 2L) {
    refuse(
      "`covariates` must be a matrix or a data frame, not ",
      described(covariates), "."
    )
  }
  if ("IID" %in% colnames(covariates)) {
    covariates <- as.data.frame(covariates)
    rows <- match_samples(samples, covariates)
    covariates[names(covariates) %in% c("FID", "IID")] <- NULL
  } else {
    rows <- seq_len(nrow(covariates))
    if (length(rows) != nrow(samples)) {
      refuse(
        "`covariates` has ", counted(length(rows), "row"), ", but the .fam ",
        "file has ", counted(nrow(samples), "sample"), ". Give a row for ",
        "each, or a column `IID`."
      )
    }
    check_sample_names(
      covariates, "covariates", row_names(samples), ids,
      "Reorder it, give it a column `IID`"
    )
  }
  if (ncol(covariates) == 0L) {
    return(matrix(0, nrow(samples), 0L))
  }
  design <- as_design(covariates, "covariates")
  values <- design_columns(design, seq_len(design_dim(design)[2L]))
  colnames(values) <- design_names(design)
  values[rows, , drop = FALSE]
}

#' The row of the covariates that holds each sample, or `NA`
#'
#' @param covariates A data frame with a column `IID`.
#' @inheritParams row_names
#' @noRd
match_samples <- function(samples, covariates) {
  fields <- intersect(c("FID", "IID"), names(covariates))
  key <- function(table) do.call(paste, lapply(table[fields], id_text))
  wanted <- key(samples)
  given <- key(covariates)
  if (anyDuplicated(wanted)) {
    refuse(
      "`covariates` cannot be matched by ", paste(fields, collapse = " and "),
      ", since several samples are ", quoted(wanted[anyDuplicated(wanted)]), "."
    )
  }
  repeated <- intersect(given[duplicated(given)], wanted)
  if (length(repeated)) {
    refuse("`covariates` has several rows for ", quoted(repeated), ".")
  }
  if (!any(wanted %in% given)) {
    refuse(
      "`covariates` has none of the samples, such as ", quoted(wanted[1L]), "."
    )
  }
  match(wanted, given)
}

#' IDs as text, in which 100000 is not "1e+05"
#'
#' @param ids A vector.
#' @noRd
id_text <- function(ids) {
  is_plain <- is.double(ids) && !is.object(ids)
  if (is_plain) sprintf("%.16g", ids) else as.character(ids)
}

#' Prediction finds a covariate by its name alone
#'
#' @param covariates A matrix.
#' @param variants A character vector: the names of the variants.
#' @noRd
check_covariate_names <- function(covariates, variants) {
  names <- colnames(covariates)
  if (sum(!is.na(names) & nzchar(names)) < ncol(covariates)) {
    refuse("`covariates` must have a name for each column.")
  }
  shared <- c(names[duplicated(names)], intersect(names, variants))
  if (length(shared)) {
    refuse(
      "`covariates` must have names that no other column has, but ",
      quoted(shared[1L]), " repeats."
    )
  }
}
