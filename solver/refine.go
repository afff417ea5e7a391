package solver

// refine takes the fine track over the coarse step that was just accepted, in
// two steps of half the length, with its own memory and a more accurate kernel.
//
// It borrows the coarse step's rates and Jacobian, so one or two iterations do.
// The first is trusted only a tenth as far as the coarse step's rate of
// convergence suggests, since the coarse iteration often ends far below its target.
func (p *pass) refine(end, rate float64) {
	w, h := p.newton, (end-p.at)/2
	w.orders.halveStep()
	compare := p.outputs.due(&p.segment, end)
	for half, span := range [2][2]float64{{p.at, p.at + h}, {p.at + h, end}} {
		table := p.fine.recallFor(h, &w.orders)
		p.prepare(span[0], span[1])
		*w.predictor = halves[half]
		w.factor[1+half].Run()
		stuck := w.converge(p.lanes, p.aim*fineNewton, borrowed, min(1, 10*max(rate, 0.01))).stuck
		for stuck != 0 && p.lanes != 0 {
			if stuck = w.converge(p.lanes, p.aim*fineNewton, dogged, 1).stuck; stuck != 0 {
				p.fail(stuck, p.lost(errAstray, "; the solution blows up or amplifies small errors"))
			}
		}
		if compare {
			p.gauge.compare[half].Run()
		}
		p.fine.accept(table)
		p.outputs.take(&p.outputs.fromFine, &p.segment, span[0], span[1], p.lanes)
	}
}
