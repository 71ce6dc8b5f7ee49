#' Genotypes in PLINK files
#'
#' Opens binary PLINK files as a matrix with a row for each sample and a column
#' for each variant, and joins tables of covariates and phenotypes to it. Fits
#' and predictions read its calls in place, so it may be larger than memory.
#'
#' An entry counts the first allele of the .bim file, as
#' `plink --recode A --keep-allele-order` does. A missing call stands for the
#' mean of its variant's other calls in the whole file, also in a subset of the
#' rows. A variant with no calls at all is 0 throughout. If the called genotypes
#' of a variant all agree in the rows being fitted, it is treated as a constant
#' column, whatever its missing calls. This also holds within cross-validation.
#'
#' Columns have the names of the variants, which may repeat. Rows have the
#' individual IDs or, if any of those repeats, the family and individual IDs
#' joined by `"_"`.
#'
#' As in PLINK, lines that start with `#` are skipped, and so are variants with
#' a negative position. The .fam file may have extra columns, and the .bim file
#' may lack its genetic distances.
#'
#' @section Tables of covariates and phenotypes:
#' A table starts with a header, in which `IID` names the column of individual
#' IDs and `FID` that of the family IDs, if there is one. These names may start
#' with `#`, as in PLINK 2, or with `X.`, as after [read.delim()]. People are
#' matched by their IDs, so the rows may come in any order. People whom the
#' table lacks get `NA`. It is safest to give the path of the table, because
#' [read.table()] drops the leading zeros of IDs.
#'
#' In a file, the columns may be separated by tabs, spaces, commas or
#' semicolons, and the file may be compressed with gzip. A file without a header
#' must start with the columns `FID` and `IID`, and its other columns are named
#' `COVAR1` or `PHENO1` and so on. The values -9, `NA`, `nan` and `NONE` and
#' empty fields are missing. In a phenotype that holds 1 for controls and 2 for
#' cases, 0 is missing too. In a data frame, only `NA` is missing, but a -9 that
#' is unlike the other values gives a warning.
#'
#' A covariate that is text or a factor becomes a column of 0 and 1 for each
#' level but the first, so `sex` with the levels `F` and `M` becomes `sexM`.
#'
#' @section Choosing people and variants:
#' `x[rows, columns]` takes positions, names or logical values, and gives
#' another such matrix without reading the files. So
#' `x[complete.cases(x$covariates, y), ]` leaves out the people who lack a
#' covariate or the phenotype, as you must before a fit. `as.matrix()` reads the
#' numbers, and so does the choice of a single column, which gives a vector.
#'
#' `y`, `weights` and `offset` are taken by position. If they have names, these
#' must be the row names of `x` in the same order, which `x[names(y), ]`
#' ensures. R's default names `"1"`, `"2"` and so on are ignored, unless some of
#' them are also IDs in the .fam file.
#'
#' @section Predicting for another cohort:
#' If both the fit and `newx` come from PLINK files, a variant is found by its
#' name and its two alleles, in capitals or not. One whose name is `"."` or
#' repeats must also have the same chromosome and position. Chromosomes may be
#' spelt differently, such as `chr1` for `1` or `23` for `X`.
#'
#' A column with the same alleles in the same order is preferred. Failing that,
#' the alleles may be swapped, or one may be `0` because nobody carries it, or
#' they may be those of the other strand, such as T/C for A/G. Where the new
#' file counts the other allele, its counts are subtracted from 2.
#'
#' The alleles of an A/T or C/G variant look the same on both strands. So if any
#' variant of the fit, selected or not, is found on the other strand, all A/T
#' and C/G variants count as missing. To use them, first align the strands with
#' `plink --flip`.
#'
#' A selected variant cannot be used if it is absent from `newx`, has other
#' alleles, has no calls or is of unknown strand. Its mean in the file that the
#' model was fitted to is then used for everyone. A warning of class
#' `"ppads_missing_variants"` lists all such variants in its element `variants`.
#' It is an error if no selected variant can be used.
#'
#' Any other missing call stands for its variant's mean in the new file. If that
#' file has fewer than 50 people, the mean in the file of the fit is used
#' instead, so that a person's score does not depend on a few others.
#'
#' @section Scoring with PLINK:
#' From the file of weights in the examples, either of these commands computes
#' the same score as `predict(fit, newx, covariates = FALSE)`:
#'
#' ```
#' plink --bfile stem --nonfounders --score weights.txt header sum
#' plink2 --bfile stem --nonfounders --score weights.txt header cols=+scoresums
#' ```
#'
#' It is the column `SCORESUM` of `plink.profile`, or `SCORE1_SUM` of
#' `plink2.sscore`. With several file sets, score each one that holds a
#' selected variant, and add the results.
#'
#' PLINK needs unique names. Its scores differ if a selected variant is absent,
#' has no calls or is on the other strand. With fewer than 50 people, PLINK 1.9
#' fills missing calls from those few, and PLINK 2 asks for `--read-freq`. The
#' scores also differ outside the autosomes, where ppads always takes the count
#' in the file. PLINK 1.9 halves that count for a male's X chromosome. Both
#' versions halve it for a male's Y chromosome, and PLINK 2 does so for
#' mitochondrial variants.
#'
#' @section Saving:
#' The matrix can be saved, and works in another session while its .bed, .bim
#' and .fam files keep their paths, sizes and times of modification. Otherwise
#' you must call `ppads_bed()` again. A fit does not need the files. Do not
#' overwrite a .bed file while a fit is reading it: the system may end R.
#'
#' @param stem A character vector: the path of each set of .bed, .bim and .fam
#'   files, with or without an extension. Several sets, such as one for each
#'   chromosome, are put side by side. They must have the same people, in any
#'   order, and the first set gives the rows.
#' @param covariates `NULL`, the path of a table, a data frame, or a numeric
#'   matrix with named columns. The covariates become the first columns. A data
#'   frame or matrix without a column `IID` must have a row for each sample, in
#'   order, and any row names must be those of the samples.
#' @param phenotypes `NULL`, the path of a table, or a data frame with a column
#'   `IID`. Its columns are added to `samples`, where they replace any of the
#'   same name.
#' @param x A result of `ppads_bed()`.
#' @param i,j Vectors of positions, names or logical values.
#' @param drop `TRUE` or `FALSE`: whether a single row or column becomes a
#'   vector. By default only a column does, since a row would lose its alleles.
#' @return An object of class `"ppads_bed"`, with methods for [dim()],
#'   [dimnames()], [print()], `[` and [as.matrix()]. These elements follow its
#'   rows and columns:
#'   \item{samples}{A data frame of the .fam file: `FID`, `IID`, `father`,
#'     `mother`, `sex` (1 for male or `M`, 2 for female or `F`) and `phenotype`,
#'     followed by the `phenotypes`. PLINK's codes for an unknown sex or
#'     phenotype become `NA`. In the .fam file, controls are 1, cases are 2 and
#'     0 is unknown.}
#'   \item{variants}{A data frame with a row for each column: `name`,
#'     `chromosome`, `position`, the counted `allele`, the `other.allele`, the
#'     `mean` call, and the `call.rate`, which is the share of people who have a
#'     call. The last two describe the whole file, also in a subset of the rows.
#'     A covariate has only a name.}
#'   \item{covariates}{A matrix of the covariates.}
#'   \item{penalty.factor}{0 for each covariate and 1 for each variant. Give it
#'     to [ppads()] to leave the covariates unpenalised.}
#' @seealso `vignette("large-data")` has a whole analysis.
#' @examplesIf nzchar(system.file(package = "snpStats"))
#' x <- ppads_bed(system.file("extdata", "sample.bed", package = "snpStats"))
#' x <- x[, x$variants$call.rate > 0.9]
#' x
#'
#' set.seed(1)
#' y <- x[, 3] + rnorm(nrow(x), sd = 0.5)
#' y[1:3] <- NA
#' cv <- cv.ppads(x[!is.na(y), ], y[!is.na(y)], nfolds = 5)
#' predict(cv, x[1:3, ])
#' predict(cv, x[1:3, ], covariates = FALSE)
#'
#' weights <- subset(tidy(cv, s = "lambda.1se"), !is.na(allele))
#' weights
#' write.table(weights[c("term", "allele", "estimate")],
#'   file.path(tempdir(), "weights.txt"),
#'   quote = FALSE, row.names = FALSE
#' )
#' @order 1
#' @export
ppads_bed <- function(stem, covariates = NULL, phenotypes = NULL) {
  sets <- open_sets(stem)
  files <- sets$files
  samples <- sets$samples
  files$lost_zeros <- attr(samples, "lost_zeros")
  coded <- sample_covariates(covariates, samples, files$ids)
  check_covariate_names(coded$values, sets$variants$name)
  measured <- sample_phenotypes(phenotypes, samples)
  if (length(measured) == 0L && isTRUE(files$lost_zeros)) {
    caution(lost_zeros_text(), class = "ppads_phenotype_codes")
  }
  samples <- as.list(samples)
  samples[names(measured)] <- measured
  samples <- as_frame(samples[names(samples)], files$shape[1L])
  x <- new_bed(
    files, seq_len(nrow(samples)), row_names(samples), samples, sets$columns,
    sets$variants, matrix(0, nrow(samples), 0L), coded$categories
  )
  with_covariates(x, coded$values)
}

#' Handles from every version are read as they are. Those of 0.3.0 have one file
#' set, and lack `orders`, `lost_zeros`, `categories` and the call rates.
#'
#' @param files A list: the `paths` and `stamps` of the three files of each set;
#'   their `shape`, which is the number of samples and then of each set's
#'   variants; the `orders` from `sample_order()`; all `ids` by which a sample
#'   may go; and `lost_zeros`, as in `read_fam()`.
#' @param rows An integer vector: the sample of the first set in each row.
#' @param names A character vector: the row names.
#' @param columns An integer vector: the variant in each column, counted through
#'   all sets, or minus its position among `covariates`.
#' @param samples,variants,covariates As in the value of `ppads_bed()`.
#' @param categories A named list of factors: the covariates that were coded.
#' @noRd
new_bed <- function(files, rows, names, samples, columns, variants,
                    covariates, categories) {
  structure(
    list(
      samples = samples, variants = variants, covariates = covariates,
      penalty.factor = as.double(columns > 0L), files = files, rows = rows,
      row_names = names, columns = columns, categories = categories
    ),
    class = "ppads_bed"
  )
}

#' The variants of genotypes, after other covariates than their own
#'
#' @param x A result of `ppads_bed()`.
#' @param covariates A double matrix with column names.
#' @noRd
with_covariates <- function(x, covariates) {
  first <- seq_len(ncol(covariates))
  kept <- which(x$columns > 0L)
  variants <- frame_rows(x$variants, c(rep(NA, length(first)), kept))
  variants$name[first] <- as.character(colnames(covariates))
  new_bed(
    x$files, x$rows, x$row_names, x$samples, c(-first, x$columns[kept]),
    variants, covariates, x$categories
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
