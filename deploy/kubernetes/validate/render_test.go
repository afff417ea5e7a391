package validate

import (
	"path/filepath"
	"testing"

	apps "k8s.io/api/apps/v1"
	autoscaling "k8s.io/api/autoscaling/v2"
	batch "k8s.io/api/batch/v1"
	core "k8s.io/api/core/v1"
	policy "k8s.io/api/policy/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/serializer"
	"sigs.k8s.io/kustomize/api/krusty"
	"sigs.k8s.io/kustomize/kyaml/filesys"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func strictDecoder(t *testing.T) runtime.Decoder {
	scheme := runtime.NewScheme()
	groups := runtime.NewSchemeBuilder(apps.AddToScheme, autoscaling.AddToScheme, batch.AddToScheme, core.AddToScheme, policy.AddToScheme)
	must(t, groups.AddToScheme(scheme))
	return serializer.NewCodecFactory(scheme, serializer.EnableStrict).UniversalDeserializer()
}

// render returns the objects of every kustomization.
func render(t *testing.T) (objects []runtime.Object) {
	t.Helper()
	files, err := filepath.Glob("../*/kustomization.yaml")
	must(t, err)
	decoder := strictDecoder(t)
	for _, file := range files {
		resources, err := krusty.MakeKustomizer(krusty.MakeDefaultOptions()).Run(filesys.MakeFsOnDisk(), filepath.Dir(file))
		must(t, err)
		for _, r := range resources.Resources() {
			text, err := r.AsYAML()
			must(t, err)
			object, _, err := decoder.Decode(text, nil, nil)
			if err != nil {
				t.Fatalf("%s: %s: %v", file, r.GetName(), err)
			}
			objects = append(objects, object)
		}
	}
	return objects
}

// only returns the one object of a kind.
func only[T runtime.Object](t *testing.T, objects []runtime.Object) T {
	t.Helper()
	var found []T
	for _, o := range objects {
		if typed, ok := o.(T); ok {
			found = append(found, typed)
		}
	}
	if len(found) != 1 {
		t.Fatalf("got %d objects in a %T, want 1", len(found), found)
	}
	return found[0]
}

func pods(t *testing.T, objects []runtime.Object) []core.PodSpec {
	return []core.PodSpec{
		only[*apps.StatefulSet](t, objects).Spec.Template.Spec,
		only[*apps.Deployment](t, objects).Spec.Template.Spec,
		only[*batch.Job](t, objects).Spec.Template.Spec,
		only[*batch.CronJob](t, objects).Spec.JobTemplate.Spec.Template.Spec,
	}
}

func TestTheDecoderIsStrict(t *testing.T) {
	for _, slip := range []string{"spec: {clusterIp: None}", "spec: {}\nspec: {}", "spec: {ports: [{port: many}]}"} {
		if _, _, err := strictDecoder(t).Decode([]byte("apiVersion: v1\nkind: Service\n"+slip), nil, nil); err == nil {
			t.Errorf("%q was accepted", slip)
		}
	}
}

func configMap(t *testing.T, objects []runtime.Object, name string) map[string]string {
	t.Helper()
	for _, o := range objects {
		if m, ok := o.(*core.ConfigMap); ok && m.Name == name {
			return m.Data
		}
	}
	t.Fatalf("there is no ConfigMap %s", name)
	return nil
}
