// A real Kubernetes API server that knows only Leases, on loopback, for the local cluster.
//
// It is the API extensions server on an embedded etcd, with Lease registered as a custom resource.
// So it has the real URLs, resource versions and conflicts, but no pods, RBAC or Lease validation.
//
// Usage: apiserver FOLDER. It writes FOLDER/kubeconfig once it is ready.
package main

import (
	"log"
	"net/url"
	"os"
	"os/signal"
	"path/filepath"
	"syscall"

	"go.etcd.io/etcd/server/v3/embed"
	extensions "k8s.io/apiextensions-apiserver/pkg/apis/apiextensions/v1"
	"k8s.io/apiextensions-apiserver/pkg/client/clientset/clientset"
	"k8s.io/apiextensions-apiserver/test/integration/fixtures"
	meta "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/client-go/rest"
	"k8s.io/client-go/tools/clientcmd"
	"k8s.io/client-go/tools/clientcmd/api"
	"k8s.io/utils/ptr"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: apiserver FOLDER")
	}
	folder := os.Args[1]
	stopping := make(chan os.Signal, 1)
	signal.Notify(stopping, syscall.SIGINT, syscall.SIGTERM)

	etcd := startEtcd(filepath.Join(folder, "etcd"))
	defer etcd.Close()
	check(os.Setenv("KUBE_INTEGRATION_ETCD_URL", "http://"+etcd.Clients[0].Addr().String()))
	stop, config, _, err := fixtures.StartDefaultServer(logger{})
	check(err)
	defer stop()
	_, err = fixtures.CreateNewV1CustomResourceDefinitionWatchUnsafe(leases(), clientset.NewForConfigOrDie(config))
	check(err)
	writeKubeconfig(config, filepath.Join(folder, "kubeconfig"))
	<-stopping
}

func startEtcd(folder string) *embed.Etcd {
	anyPort := []url.URL{{Scheme: "http", Host: "127.0.0.1:0"}}
	config := embed.NewConfig()
	config.Dir, config.LogLevel, config.UnsafeNoFsync = folder, "error", true
	config.ListenClientUrls, config.ListenPeerUrls = anyPort, anyPort
	etcd, err := embed.StartEtcd(config)
	check(err)
	<-etcd.Server.ReadyNotify()
	return etcd
}

func leases() *extensions.CustomResourceDefinition {
	anything := &extensions.JSONSchemaProps{Type: "object", XPreserveUnknownFields: ptr.To(true)}
	return &extensions.CustomResourceDefinition{
		ObjectMeta: meta.ObjectMeta{
			Name:        "leases.coordination.k8s.io",
			Annotations: map[string]string{"api-approved.kubernetes.io": "unapproved, for tests"},
		},
		Spec: extensions.CustomResourceDefinitionSpec{
			Group: "coordination.k8s.io",
			Scope: extensions.NamespaceScoped,
			Names: extensions.CustomResourceDefinitionNames{Plural: "leases", Kind: "Lease"},
			Versions: []extensions.CustomResourceDefinitionVersion{{
				Name: "v1", Served: true, Storage: true,
				Schema: &extensions.CustomResourceValidation{OpenAPIV3Schema: anything},
			}},
		},
	}
}

func writeKubeconfig(config *rest.Config, path string) {
	cluster := &api.Cluster{
		Server: config.Host, CertificateAuthorityData: config.CAData, TLSServerName: config.ServerName,
	}
	check(clientcmd.WriteToFile(api.Config{
		Clusters:       map[string]*api.Cluster{"local": cluster},
		AuthInfos:      map[string]*api.AuthInfo{"local": {Token: config.BearerToken}},
		Contexts:       map[string]*api.Context{"local": {Cluster: "local", AuthInfo: "local"}},
		CurrentContext: "local",
	}, path+".partial"))
	check(os.Rename(path+".partial", path))
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

type logger struct{}

func (logger) Errorf(format string, values ...any) { log.Printf(format, values...) }
func (logger) Fatalf(format string, values ...any) { log.Fatalf(format, values...) }
func (logger) Logf(format string, values ...any)   { log.Printf(format, values...) }
