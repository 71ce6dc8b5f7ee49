# Predicts the octane of 60 petrol samples from spectra at 401 wavelengths.

library(ppads)
data(gasoline, package = "pls")

set.seed(1)
cv <- cv.ppads(gasoline$NIR, gasoline$octane, lambda.min.ratio = "auto")
print(cv)
print(summary(cv))
