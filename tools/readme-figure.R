# Draws the README's picture, from the root of a checkout. ppads must be
# installed.

library(ppads)

x <- scale(MASS::Pima.tr[1:7])
set.seed(1)
cv <- cv.ppads(
  x, MASS::Pima.tr$type,
  family = "binomial", lambda.min.ratio = 0.01
)

grDevices::png("man/figures/diabetes.png", 1500, 620, res = 140)
graphics::par(mfrow = c(1, 2))
plot(cv)
plot(cv$fit, s = cv$lambda.min)
invisible(grDevices::dev.off())
