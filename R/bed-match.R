# Finding the variants of a fit in the PLINK files of another cohort.

#' Restate models for the columns and alleles of new genotypes
#'
#' @param fit A fit that has `variants`.
#' @param models A list of its models.
#' @param x A result of `ppads_bed()`.
#' @noRd
models_for_cohort <- function(fit, models, x) {
  known <- fit$variants
  known$name <- predictor_names(fit)
  wanted <- frame_rows(known, models$columns)
  fields <- setdiff(names(known), "mean")
  columns <- if (identical(known[fields], x$variants[fields])) {
    models$columns
  } else {
    repeated <- known$name[duplicated(known$name)]
    locate_variants(wanted, wanted$name %in% c(".", repeated), x$variants)
  }
  found <- frame_rows(x$variants, columns)
  is_variant <- !is.na(wanted$allele)
  lacking <- is_variant & is.na(found$mean)
  report_lacking(wanted, lacking, is_variant, !is.na(columns), colnames(x))

  # The count of the other allele is 2 less that of this one.
  swapped <- is_variant & !lacking & !same_alleles(wanted, found)
  constant <- 2 * swapped
  constant[lacking] <- wanted$mean[lacking]
  list(
    a0 = models$a0 + colSums(constant * models$beta),
    columns = columns[!lacking],
    beta = ((1 - 2 * swapped) * models$beta)[!lacking, , drop = FALSE]
  )
}

#' Whether variants have the same alleles in the same order
#'
#' PLINK writes "0" for an allele that a cohort lacks, and PLINK 2 writes ".".
#'
#' @param wanted,found Data frames of variants, of one length.
#' @param order A character vector: the order in which to take those of `found`.
#' @noRd
same_alleles <- function(wanted, found, order = c("allele", "other.allele")) {
  alleles <- function(table) do.call(cbind, lapply(table, as.character))
  theirs <- alleles(found[order])
  equal <- alleles(wanted[c("allele", "other.allele")]) == theirs
  rowSums(equal) > 0 & rowSums(equal | theirs %in% c("0", ".")) == 2
}

#' The position of each wanted column among new ones, or `NA`
#'
#' @param wanted,given Data frames, as the `variants` of `ppads_bed()`.
#' @param by_place A logical vector: the `wanted` whose names are not enough.
#' @noRd
locate_variants <- function(wanted, by_place, given) {
  is_covariate <- is.na(wanted$allele)
  named <- which(given$name %in% wanted$name)
  given <- frame_rows(given, named)
  repeated <- given$name[duplicated(given$name)]
  key <- function(table, by_place) {
    place <- paste(table$chromosome, as.double(table$position))
    paste(table$name, is.na(table$allele), ifelse(by_place, place, ""))
  }
  pairs <- merge(
    data.frame(at = seq_len(nrow(wanted)), key = key(wanted, by_place)),
    data.frame(
      found = seq_along(named),
      key = key(given, given$name %in% wanted$name[by_place])
    )
  )
  ours <- frame_rows(wanted, pairs$at)
  theirs <- frame_rows(given, pairs$found)
  agrees <- is_covariate[pairs$at] | same_alleles(ours, theirs) |
    same_alleles(ours, theirs, c("other.allele", "allele"))
  is_placed <- !theirs$name %in% repeated | key(ours, TRUE) == key(theirs, TRUE)
  pairs <- pairs[agrees & is_placed, ]
  again <- unique(pairs$at[duplicated(pairs$at)])
  if (length(again)) {
    refuse(
      "`newx` has several columns that match ",
      quoted(variant_labels(wanted)[again]), ". Keep one of each."
    )
  }
  named[pairs$found[match(seq_len(nrow(wanted)), pairs$at)]]
}

#' Names for messages, with the place of a variant that has none
#'
#' @param variants A data frame of variants.
#' @noRd
variant_labels <- function(variants) {
  place <- paste0(variants$chromosome, ":", variants$position)
  ifelse(variants$name == ".", place, variants$name)
}

#' Say which selected columns the new cohort cannot supply
#'
#' @param wanted A data frame of the selected columns.
#' @param lacking,is_variant,is_located Logical vectors that describe them.
#' @param names A character vector: the new column names.
#' @noRd
report_lacking <- function(wanted, lacking, is_variant, is_located, names) {
  if (!all(is_located | is_variant)) {
    refuse(
      "`newx` is missing covariates that the model uses: ",
      quoted(wanted$name[!is_located & !is_variant]),
      ". Give them to `ppads_bed()`."
    )
  }
  if (!any(lacking)) {
    return(invisible())
  }
  is_named <- wanted$name != "." & wanted$name %in% names
  wanted$reason <- ifelse(
    is_located, "no calls", ifelse(is_named, "other alleles or place", "absent")
  )
  variants <- frame_rows(wanted, which(lacking))
  groups <- vapply(split(variant_labels(variants), variants$reason), quoted, "")
  text <- paste0(
    "`newx` is missing ", sum(lacking), " of the model's ",
    counted(sum(is_variant), "variant"), ": ",
    paste0(groups, " (", names(groups), ")", collapse = "; "), "."
  )
  if (all(lacking[is_variant])) refuse(text)
  warning(warningCondition(
    paste(text, "Each stands for its mean in the file of the fit."),
    variants = variants, class = c("ppads_missing_variants", "ppads_warning")
  ))
}
