package validate

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	apps "k8s.io/api/apps/v1"
	autoscaling "k8s.io/api/autoscaling/v2"
	core "k8s.io/api/core/v1"
	policy "k8s.io/api/policy/v1"
	meta "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
)

func TestPodsAreRestrictedAndBounded(t *testing.T) {
	for _, pod := range pods(t, render(t)) {
		for _, c := range slices.Concat(pod.InitContainers, pod.Containers) {
			p, s := pod.SecurityContext, c.SecurityContext
			if !*p.RunAsNonRoot || p.SeccompProfile.Type != core.SeccompProfileTypeRuntimeDefault || *pod.AutomountServiceAccountToken ||
				*s.AllowPrivilegeEscalation || !*s.ReadOnlyRootFilesystem || !slices.Contains(s.Capabilities.Drop, "ALL") {
				t.Errorf("%s has more rights than it needs", c.Name)
			}
			if c.Resources.Limits.Memory().IsZero() || c.Resources.Requests.Cpu().IsZero() {
				t.Errorf("%s needs a limit on memory and a request for CPU", c.Name)
			}
		}
	}
}

func TestReferencesResolve(t *testing.T) {
	objects := render(t)
	known := map[string]bool{"Secret fracsweep": true} // the user makes it
	for _, o := range objects {
		known[o.GetObjectKind().GroupVersionKind().Kind+" "+o.(meta.Object).GetName()] = true
	}
	need := func(kind, name string) {
		if !known[kind+" "+name] {
			t.Errorf("there is no %s %s", kind, name)
		}
	}
	target := only[*autoscaling.HorizontalPodAutoscaler](t, objects).Spec.ScaleTargetRef
	need(target.Kind, target.Name)
	need("Service", only[*apps.StatefulSet](t, objects).Spec.ServiceName)
	for _, pod := range pods(t, objects) {
		for _, v := range pod.Volumes {
			if v.ConfigMap != nil {
				need("ConfigMap", v.ConfigMap.Name)
			} else if v.PersistentVolumeClaim != nil {
				need("PersistentVolumeClaim", v.PersistentVolumeClaim.ClaimName)
			}
		}
		for _, c := range slices.Concat(pod.InitContainers, pod.Containers) {
			for _, from := range c.EnvFrom {
				if from.SecretRef != nil {
					need("Secret", from.SecretRef.Name)
				} else {
					need("ConfigMap", from.ConfigMapRef.Name)
				}
			}
			for _, m := range c.VolumeMounts {
				if !slices.ContainsFunc(pod.Volumes, func(v core.Volume) bool { return v.Name == m.Name }) {
					t.Errorf("%s mounts %s, which its pod lacks", c.Name, m.Name)
				}
			}
		}
	}
}

func TestThePoolFindsItself(t *testing.T) {
	objects := render(t)
	brokers, workers := only[*apps.StatefulSet](t, objects), only[*apps.Deployment](t, objects)
	service := only[*core.Service](t, objects)
	selects := func(selector map[string]string, pod core.PodTemplateSpec) bool {
		return labels.SelectorFromSet(selector).Matches(labels.Set(pod.Labels))
	}
	for _, s := range []map[string]string{brokers.Spec.Selector.MatchLabels, service.Spec.Selector, only[*policy.PodDisruptionBudget](t, objects).Spec.Selector.MatchLabels} {
		if !selects(s, brokers.Spec.Template) || selects(s, workers.Spec.Template) {
			t.Errorf("%v must select the brokers alone", s)
		}
	}
	if brokers.Spec.PodManagementPolicy != apps.ParallelPodManagement || !service.Spec.PublishNotReadyAddresses {
		t.Error("the brokers must be able to meet before they are ready")
	}

	var peers, urls []string
	for i := range *brokers.Spec.Replicas {
		host := fmt.Sprintf("%s-%d.%s", brokers.Name, i, service.Name)
		peers, urls = append(peers, host+":6222"), append(urls, "nats://"+host+":4222")
	}
	if args := brokers.Spec.Template.Spec.Containers[0].Args; !slices.Contains(args, "--peers="+strings.Join(peers, ",")) {
		t.Errorf("%q does not name the peers %q", args, peers)
	}
	if got := configMap(t, objects, "fracsweep")["FRACSWEEP_NATS"]; got != strings.Join(urls, ",") {
		t.Errorf("clients are sent to %s, not to %q", got, urls)
	}

	for _, c := range slices.Concat(brokers.Spec.Template.Spec.Containers, workers.Spec.Template.Spec.Containers) {
		for _, probe := range []*core.Probe{c.LivenessProbe, c.ReadinessProbe} {
			if !slices.ContainsFunc(c.Ports, func(p core.ContainerPort) bool {
				return p.Name == probe.HTTPGet.Port.StrVal && slices.Contains(c.Args, fmt.Sprint("--metrics=0.0.0.0:", p.ContainerPort))
			}) {
				t.Errorf("%s is probed on a port that it does not serve", c.Name)
			}
		}
	}
}
