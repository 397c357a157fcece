# Put your own host in both places. Voice needs HTTPS, so the Secret snakepit-tls holds a certificate.
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: snakepit
  namespace: snakepit
spec:
  tls:
    - hosts: [play.example.com]
      secretName: snakepit-tls
  rules:
    - host: play.example.com
      http:
        paths:
          - path: /
            pathType: Prefix
            backend:
              service:
                name: snakepit
                port:
                  name: http
          - path: /node
            pathType: Prefix
            backend:
              service:
                name: node-router
                port:
                  name: http
