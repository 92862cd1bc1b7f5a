# Reference values for FIML and clusters. Run `Rscript estimators.R` in this folder; it writes the
# simulated data and the estimates. Stored from R 4.2.2, lavaan 0.6-14 and sandwich 3.0-2.
suppressMessages({
  library(lavaan)
  library(sandwich)
})
set.seed(1)
n <- 150
g <- sort(sample(30, n, replace = TRUE))
noise <- function() rnorm(n) + 0.6 * rnorm(30)[g]
age <- 40 + 10 * rnorm(n)
x <- noise() + 0.02 * age
m1 <- 0.5 * x + 0.02 * age + noise()
m2 <- 0.3 * x + 0.4 * m1 + noise()
y <- 0.2 * x + 0.4 * m1 + 0.3 * m2 + noise()
aux <- 0.5 * y + 0.3 * m1 + rnorm(n)
full <- round(data.frame(g, age, x, m1, m2, y, aux), 2)
hide <- function(v, chance) replace(v, runif(n) < chance, NA)
# A name that ends in "_" is the same variable with values missing.
d <- with(full, cbind(full,
  x_ = hide(x, 0.15), m1_ = hide(m1, plogis(x - 2)), m2_ = hide(m2, 0.2),
  y_ = hide(y, plogis(aux - 2.5)), aux_ = hide(aux, 0.1)
))
write.csv(d, "estimators_data.csv", row.names = FALSE, quote = FALSE, na = "")

fiml <- function(case, model) {
  fit <- sem(model, d,
    missing = "ml", fixed.x = FALSE, information = "observed", meanstructure = TRUE
  )
  stopifnot(lavInspect(fit, "converged"))
  p <- parameterEstimates(fit)
  p <- p[p$op %in% c("~", "~1", ":=") & p$lhs %in% c("m1_", "m2_", "y_", "indirect"), ]
  term <- ifelse(p$op == "~", p$rhs, ifelse(p$op == "~1", "intercept", "effect"))
  data.frame(case, outcome = p$lhs, term, estimate = p$est, se = p$se)
}

# HC3 for clusters is the jackknife, with its factor (G - 1) / G.
clustered <- function(case, formula) {
  fit <- lm(formula, d)
  se <- sqrt(diag(vcovCL(fit, cluster = ~g, type = "HC3", cadjust = FALSE)))
  term <- sub("(Intercept)", "intercept", names(se), fixed = TRUE)
  data.frame(case, outcome = all.vars(formula)[1], term, estimate = coef(fit), se)
}

values <- rbind(
  fiml("single", "m1_ ~ a*x; y_ ~ x + b*m1_; indirect := a*b"),
  fiml("missing x", "m1_ ~ a*x_ + age; y_ ~ x_ + b*m1_ + age; indirect := a*b"),
  fiml("parallel", "m1_ ~ a*x; m2_ ~ c*x; y_ ~ x + b*m1_ + d*m2_; m1_ ~~ m2_
                    indirect := a*b + c*d"),
  fiml("serial", "m1_ ~ a*x; m2_ ~ c*x + e*m1_; y_ ~ x + b*m1_ + d*m2_
                  indirect := a*b + c*d + a*e*d"),
  fiml("not saturated", "m1_ ~ a*x_ + age; m2_ ~ e*m1_; y_ ~ x_ + d*m2_; indirect := a*e*d"),
  fiml("auxiliary", "m1_ ~ a*x; y_ ~ x + b*m1_; indirect := a*b
                     aux_ ~~ x + m1_ + y_ + age; age ~~ x + m1_ + y_"),
  fiml("auxiliary, not saturated", "m1_ ~ a*x; y_ ~ b*m1_; indirect := a*b
                                    aux_ ~~ x + m1_ + y_"),
  clustered("clusters", m1 ~ x + age),
  clustered("clusters", y ~ x + m1 + age),
  clustered("moderated clusters", m1 ~ x * age)
)
values[4:5] <- signif(values[4:5], 10)
write.csv(values, "estimators_values.csv", row.names = FALSE)
