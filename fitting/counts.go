package fitting

import "math"

// The range of an estimated dispersion. At the top the counts are Poisson for all purposes.
const (
	leastDispersion = 1e-3
	mostDispersion  = 1e8
)

// deviance is twice the log-probability that a count y loses when its mean is
// not y itself. A dispersion of zero stands for Poisson.
func deviance(y, mean, dispersion float64) float64 {
	if dispersion == 0 {
		return max(0, 2*(xLogRatio(y, mean)-(y-mean)))
	}
	return max(0, 2*(xLogRatio(y, mean)-xLogShift(y+dispersion, mean+dispersion, y-mean)))
}

// spreadPenalty is twice the log-probability that the counts, each its own mean,
// lose under the negative binomial against Poisson. With Stirling's series
// written out, the large terms of the two log-gammas cancel exactly.
func (l *Likelihood) spreadPenalty(dispersion float64) (sum float64) {
	rest := stirlingRest(dispersion)
	for _, c := range l.distinct {
		sum += c.weight * (math.Log1p(c.value/dispersion) + 2*(rest-stirlingRest(c.value+dispersion)))
	}
	return sum
}

// count is a value, and the weight of all the observations that have it.
type count struct{ value, weight float64 }

func (l *Likelihood) distinctCounts() (counts []count) {
	places := make(map[float64]int)
	for i, y := range l.observed {
		if _, seen := places[y]; !seen {
			places[y], counts = len(counts), append(counts, count{value: y})
		}
		counts[places[y]].weight += l.weights[i]
	}
	return counts
}

// stirlingRest is ln Gamma(x) less (x - 1/2) ln x - x + ln(2 pi)/2.
func stirlingRest(x float64) float64 {
	if x < 15 {
		return logGamma(x) - (x-0.5)*math.Log(x) + x - math.Log(2*math.Pi)/2
	}
	z := 1 / (x * x)
	return (1.0/12 - z*(1.0/360-z*(1.0/1260-z*(1.0/1680-z/1188)))) / x
}

// xLogRatio is x ln(x/base), which tends to zero with x.
func xLogRatio(x, base float64) float64 {
	if x == 0 {
		return 0
	}
	return xLogShift(x, base, x-base)
}

// xLogShift is x ln(x/base), given x - base without rounding.
func xLogShift(x, base, shift float64) float64 {
	if math.Abs(shift) < base/2 {
		return x * math.Log1p(shift/base)
	}
	return x * math.Log(x/base)
}

func logGamma(x float64) float64 {
	value, _ := math.Lgamma(x)
	return value
}

// dispersion returns the given dispersion, or the one that makes the predictions most likely.
func (l *Likelihood) dispersion(predicted []float64) float64 {
	if l.noise.Family != NegativeBinomial {
		return 0
	}
	if l.noise.Dispersion > 0 {
		return l.noise.Dispersion
	}
	// This is the misfit, less the terms that the dispersion does not enter.
	varying := func(u float64) float64 {
		r, sum := math.Exp(u), 0.0
		for i, y := range l.observed {
			mean := max(predicted[i], leastMean)
			sum += l.weights[i] * xLogShift(y+r, mean+r, y-mean)
		}
		return l.spreadPenalty(r) - 2*sum
	}
	u, least := brent(varying, math.Log(leastDispersion), math.Log(mostDispersion))
	if varying(math.Log(mostDispersion)) <= least {
		return mostDispersion
	}
	return math.Exp(u)
}

// dispersionEstimate takes the curvature along the dispersion alone, which
// shares no Fisher information with the means.
func (l *Likelihood) dispersionEstimate(predicted []float64) Estimate {
	if l.OwnParameters() == 0 {
		return Estimate{StdError: math.NaN(), Lower: math.NaN(), Upper: math.NaN()}
	}
	const h = 1e-2
	best := l.dispersion(predicted)
	at := func(u float64) float64 { return l.misfit(predicted, best*math.Exp(u)) }
	if l.misfit(predicted, 0)-at(0) < normalQuantile*normalQuantile {
		return Estimate{StdError: math.NaN(), Lower: math.NaN(), Upper: math.NaN(), Doubt: Vague}
	}
	scale := Parameter{Lower: leastDispersion, Upper: mostDispersion, Log: true}
	return scale.estimate(best, h*math.Sqrt(2/(at(h)-2*at(0)+at(-h)))/scale.width(), normalQuantile, "")
}

// brent finds a minimum of f between a and b by parabolas through the three
// best points, and by golden section where a parabola would not shrink the
// bracket (Brent 1973, Algorithms for Minimization without Derivatives, ch. 5).
func brent(f func(float64) float64, a, b float64) (at, least float64) {
	const golden, tolerance = 0.3819660112501051, 1e-6
	x := a + golden*(b-a)
	fx := f(x)
	w, fw, v, fv := x, fx, x, fx
	var step, earlier float64
	for range 100 {
		middle := (a + b) / 2
		if math.Abs(x-middle) <= 2*tolerance-(b-a)/2 {
			break
		}
		r, q := (x-w)*(fx-fv), (x-v)*(fx-fw)
		vertex := ((x-v)*q - (x-w)*r) / (2 * (r - q))
		switch {
		case math.Abs(vertex) < math.Abs(earlier)/2 && x+vertex > a+tolerance && x+vertex < b-tolerance:
			earlier, step = step, vertex
		case x < middle:
			earlier, step = b-x, golden*(b-x)
		default:
			earlier, step = a-x, golden*(a-x)
		}
		u := x + math.Copysign(max(math.Abs(step), tolerance), step)
		fu := f(u)
		if (fu <= fx) == (u >= x) {
			a = min(u, x)
		} else {
			b = max(u, x)
		}
		switch {
		case fu <= fx:
			v, fv, w, fw, x, fx = w, fw, x, fx, u, fu
		case fu <= fw || w == x:
			v, fv, w, fw = w, fw, u, fu
		case fu <= fv || v == x || v == w:
			v, fv = u, fu
		}
	}
	return x, fx
}
