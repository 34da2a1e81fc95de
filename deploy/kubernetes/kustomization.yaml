# kubectl apply -k deploy/kubernetes, once the secrets and the input that docs/deployment.md lists
# are there.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [indexer.yaml, server.yaml]  # For live changes, add updater.yaml.
images:
  - {name: coterie, newName: registry.example.com/coterie, newTag: 0.1.0}
