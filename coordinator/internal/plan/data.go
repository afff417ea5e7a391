package plan

import (
	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/table"
)

// writeData writes the observations as they were read, if the study has any.
// Every plan's Merge calls it.
func writeData(study *configs.Study, out Sink) error {
	lead := layout.NewLead(study).CaseOnly()
	b := table.New(lead.Schema(layout.DataTable, layout.Texts("observable"), layout.Floats("t", "value")))
	for i := range study.Cases {
		c := &study.Cases[i]
		if c.Data == nil {
			continue
		}
		b.Clear()
		names := c.Model.Observables()
		for _, o := range c.Data.Observations {
			lead.Row(b, i, 0, nil).Text(names[o.Observable]).Float(c.Times[o.Time], o.Value)
		}
		if err := out.Write(b); err != nil {
			return err
		}
	}
	return nil
}
