apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - namespace.yaml
  - redis.yaml
  - postgres.yaml
  - snakepit.yaml
  - node-router.yaml
  - ingress.yaml
images:
  # The image that you built from deploy/Dockerfile and pushed.
  - name: snakepit
    newName: registry.example.com/snakepit
    newTag: latest
