#' Genotypes in PLINK files
#'
#' Opens a binary PLINK file set as a matrix with a row for each sample and a
#' column for each variant. [ppads()], [cv.ppads()], [ppads_debias()] and
#' [predict()][predict.ppads] read its calls in place, so it may be larger than
#' memory. The files are never written to.
#'
#' An entry counts the first allele of the .bim file, as
#' `plink --recode A --keep-allele-order` does. A missing call stands for the
#' mean of its variant's other calls in the whole file, also in a subset of the
#' rows. A variant with no calls at all is 0 throughout.
#'
#' Columns have the names of the variants, which may repeat. Rows have the
#' individual IDs or, if any of those repeats, the family and individual IDs
#' joined by `"_"`.
#'
#' @section Matching people:
#' `x[rows, columns]` takes positions, names or logical values, and gives
#' another such matrix without reading the file. So `x[!is.na(y), ]` leaves out
#' the people with no phenotype, and `x[names(y), ]` picks those of a named `y`,
#' in its order. `as.matrix()` reads the numbers, and so does the choice of a
#' single column, which gives a vector.
#'
#' `y`, `weights` and `offset` are taken by position. If they have names, these
#' must be the row names of `x` in the same order. Any others are an error,
#' except for row numbers that are nobody's ID.
#'
#' @section Predicting for another cohort:
#' If both the fit and `newx` come from PLINK files, a variant is found by its
#' name and its two alleles, and swapped alleles are turned round. One whose
#' name is `"."` or repeats must also have the same chromosome and position.
#' Both files must report the same strand.
#'
#' A selected variant that is absent from `newx`, has other alleles or has no
#' calls stands for its mean in the file of the fit. There is then a warning of
#' class `"ppads_missing_variants"`, whose element `variants` lists them all. It
#' is an error if no selected variant is found, or if a selected covariate is
#' not.
#'
#' [tidy()][tidy.ppads] gives the chromosome, position and counted allele of
#' each selected variant. From the table in the examples,
#' `plink --bfile stem --score scores.txt header sum --nonfounders` computes the
#' linear predictor without its intercept and covariates. PLINK needs unique
#' names for that, skips absent variants, and counts a male's allele on a sex
#' chromosome once, where the file and ppads count it twice.
#'
#' @section Saving:
#' The matrix can be saved, and works in another session while its three files
#' keep their paths, sizes and times of modification. Otherwise its use is an
#' error, and you must call `ppads_bed()` again. A fit does not need the files.
#' Do not overwrite a .bed file while a fit is reading it: the system may end R.
#'
#' @param stem A string: the path of the .bed, .bim and .fam files, without the
#'   extension or with `".bed"`.
#' @param covariates `NULL`, or a numeric matrix or data frame with named
#'   columns, which become the first columns. Code a factor with
#'   [model.matrix()]. A data frame with a column `IID`, and perhaps `FID`, is
#'   matched to the samples by those, and the people that it lacks get `NA`.
#'   Otherwise there must be a row for each sample, under the same rule for
#'   names as `y`. Leave out the people with missing values before a fit.
#' @param x A result of `ppads_bed()`.
#' @param i,j Vectors of positions, names or logical values.
#' @param drop `TRUE` or `FALSE`: whether a single row or column becomes a
#'   vector. By default only a column does, since a row would lose its alleles.
#' @return An object of class `"ppads_bed"`, with methods for [dim()],
#'   [dimnames()], [print()], `[` and [as.matrix()]. These elements follow its
#'   rows and columns:
#'   \item{samples}{A data frame of the .fam file: `FID`, `IID`, `father`,
#'     `mother`, `sex` (1 for male, 2 for female) and `phenotype`. PLINK's codes
#'     for an unknown sex or phenotype become `NA`. Controls are 1, and
#'     cases 2.}
#'   \item{variants}{A data frame with a row for each column: `name`,
#'     `chromosome`, `position`, the counted `allele`, the `other.allele`, and
#'     the `mean` call in the file. A covariate has only a name.}
#'   \item{covariates}{A matrix of the covariates.}
#'   \item{penalty.factor}{0 for each covariate and 1 for each variant. Give it
#'     to [ppads()] to leave the covariates unpenalised.}
#' @seealso `vignette("large-data")`.
#' @examplesIf nzchar(system.file(package = "snpStats"))
#' x <- ppads_bed(system.file("extdata", "sample.bed", package = "snpStats"))
#' x
#'
#' set.seed(1)
#' y <- x[, 3] + rnorm(nrow(x), sd = 0.5)
#' y[1:3] <- NA
#' cv <- cv.ppads(x[!is.na(y), ], y[!is.na(y)], nfolds = 5)
#' predict(cv, x[1:3, ])
#'
#' scores <- subset(tidy(cv$fit), lambda == cv$lambda.1se & !is.na(allele))
#' scores
#' write.table(scores[c("term", "allele", "estimate")],
#'   file.path(tempdir(), "scores.txt"),
#'   quote = FALSE, row.names = FALSE
#' )
#' @order 1
#' @export
ppads_bed <- function(stem, covariates = NULL) {
  paths <- plink_paths(stem)
  files <- list(paths = paths, stamps = file_stamps(paths))
  check_bed_header(paths[["bed"]])
  samples <- read_fam(paths[["fam"]])
  variants <- read_bim(paths[["bim"]])
  files$shape <- c(nrow(samples), nrow(variants))
  files$ids <- unique(c(row_names(samples), samples$IID, samples$FID))
  check_bed_size(files)
  covariates <- sample_covariates(covariates, samples, files$ids)
  check_covariate_names(covariates, variants$name)
  variants$mean <- variant_means(files)

  k <- ncol(covariates)
  variants <- frame_rows(variants, c(rep(NA, k), seq_len(nrow(variants))))
  variants$name[seq_len(k)] <- as.character(colnames(covariates))
  new_bed(
    files, seq_len(nrow(samples)), row_names(samples), samples,
    c(-seq_len(k), seq_len(files$shape[2L])), variants, covariates
  )
}

#' @param files A list: the `paths` and `stamps` of the three files, their
#'   `shape` in samples and variants, and all `ids` by which a sample may go.
#' @param rows An integer vector: the sample of the file in each row.
#' @param names A character vector: the row names.
#' @param columns An integer vector: the variant of the file in each column, or
#'   minus its position among `covariates`.
#' @param samples,variants,covariates As in the value of `ppads_bed()`.
#' @noRd
new_bed <- function(files, rows, names, samples, columns, variants,
                    covariates) {
  structure(
    list(
      samples = samples, variants = variants, covariates = covariates,
      penalty.factor = as.double(columns > 0L), files = files, rows = rows,
      row_names = names, columns = columns
    ),
    class = "ppads_bed"
  )
}

#' Rows of a data frame, without the cost of making row names
#'
#' @param frame A data frame of vectors.
#' @param rows An integer vector, which may hold `NA`.
#' @noRd
frame_rows <- function(frame, rows) {
  as_frame(lapply(frame, `[`, rows), length(rows))
}
