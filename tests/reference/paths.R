# lavaan's estimates and delta-method standard errors for tests/analysis/test_path_references.py.
# Run from this folder: Rscript paths.R (lavaan 0.6.14).
library(lavaan)

set.seed(1)
n <- 150
d <- data.frame(x1 = rnorm(n), w = rnorm(n, 2), age = rnorm(n))
shared <- rnorm(n)
d$x2 <- 0.4 * d$x1 + rnorm(n)
d$m1 <- 0.3 * d$x1 + 0.2 * d$x1 * d$w + 0.3 * d$x2 + shared + rnorm(n)
d$m2 <- 0.5 * d$x1 - 0.3 * d$x2 + 0.4 * d$m1 + 0.3 * d$age + shared + rnorm(n)
d$y1 <- 0.4 * d$m1 + 0.3 * d$m2 + 0.2 * d$x1 + rnorm(n)
d$y2 <- 0.5 * d$m2 + 0.3 * d$y1 + rnorm(n)
d <- round(d, 3)
write.csv(d, "paths_data.csv", row.names = FALSE)
d$x1w <- d$x1 * d$w

# For each model, its equations and then its effects, under the package's names for them.
models <- list(
  moderated = list(
    "m1 ~ a*x1 + w + k*x1w + age
     m2 ~ e*x1 + d*m1
     y1 ~ x1 + b*m1 + f*m2 + age",
    c(
      "index: x1 -> m1 -> y1 by w" = "k*b",
      "index: x1 -> m1 -> m2 -> y1 by w" = "k*d*f",
      "x1 -> m1 -> m2 -> y1" = "(a + 3*k)*d*f",
      "total indirect" = "(a + 3*k)*(b + d*f) + e*f"
    )
  ),
  several = list(
    "m1 ~ a*x1 + g*x2
     m2 ~ e*x1 + d*m1 + age
     y1 ~ c*x1 + b*m1
     y2 ~ f*m2 + h*y1",
    c(
      "x2 -> m1 -> y1" = "g*b",
      "x2 -> m1 -> y1 -> y2" = "g*b*h",
      "x1 -> y1 -> y2" = "c*h",
      "total: x1 -> y1" = "c + a*b",
      "total indirect: x2 -> y2" = "g*(d*f + b*h)"
    )
  ),
  parallel = list(
    "m1 ~ a*x1 + w + k*x1w
     m2 ~ e*x1 + w + l*x1w
     m1 ~~ m2
     y1 ~ x1 + b*m1 + f*m2",
    c(
      "total indirect" = "(a + 3*k)*b + (e + 3*l)*f",
      "(x1 -> m1 -> y1) - (x1 -> m2 -> y1)" = "(a + 3*k)*b - (e + 3*l)*f"
    )
  )
)

rows <- lapply(names(models), function(name) {
  effects <- models[[name]][[2]]
  syntax <- c(models[[name]][[1]], paste0("effect", seq_along(effects), " := ", effects))
  fit <- sem(paste(syntax, collapse = "\n"), d, information = "observed")
  found <- subset(parameterEstimates(fit), op == ":=")
  data.frame(model = name, effect = names(effects), estimate = found$est, se = found$se)
})
write.csv(do.call(rbind, rows), "paths_values.csv", row.names = FALSE)
