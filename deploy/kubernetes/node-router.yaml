# Leads /node/POD-IP/ to that pod, which is each node's --node-url. So every node has an address of its own, under the
# one host name and certificate, however many pods there are.
apiVersion: v1
kind: ConfigMap
metadata:
  name: node-router
  namespace: snakepit
data:
  nginx.conf: |
    daemon off;
    pid nginx.pid;
    worker_processes 1;
    worker_rlimit_nofile 32768;
    error_log stderr crit;
    events {
      worker_connections 32000;
    }
    http {
      server_tokens off;
      access_log off;
      client_body_temp_path client_body_temp;
      proxy_temp_path proxy_temp;
      fastcgi_temp_path fastcgi_temp;
      scgi_temp_path scgi_temp;
      uwsgi_temp_path uwsgi_temp;
      resolver kube-dns.kube-system.svc.cluster.local valid=5s ipv6=off;
      server {
        listen 8080;
        # The address becomes a name in the Service snakepit-pods, so a client can reach no other pod this way.
        location ~ ^/node/(\d+)\.(\d+)\.(\d+)\.(\d+)/(socket\.io/|ws)$ {
          proxy_pass http://$1-$2-$3-$4.snakepit-pods.snakepit.svc.cluster.local:3000/$5$is_args$args;
          proxy_http_version 1.1;
          proxy_set_header Upgrade $http_upgrade;
          proxy_set_header Connection upgrade;
          # The ingress's X-Forwarded headers pass as they are, so the nodes still trust one proxy.
          proxy_set_header Host $http_host;
          proxy_connect_timeout 500ms;
          proxy_read_timeout 75s;
        }
        location / {
          return 404;
        }
      }
    }
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: node-router
  namespace: snakepit
spec:
  replicas: 2
  selector:
    matchLabels:
      app: node-router
  template:
    metadata:
      labels:
        app: node-router
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 101
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: nginx
          image: nginx:1.28-alpine
          command: [nginx, -p, /tmp, -c, /etc/router/nginx.conf, -e, stderr]
          ports:
            - name: http
              containerPort: 8080
          readinessProbe:
            tcpSocket:
              port: http
          resources:
            requests:
              cpu: 100m
              memory: 64Mi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - name: config
              mountPath: /etc/router
            - name: scratch
              mountPath: /tmp
      volumes:
        - name: config
          configMap:
            name: node-router
        - name: scratch
          emptyDir: {}
---
apiVersion: v1
kind: Service
metadata:
  name: node-router
  namespace: snakepit
spec:
  selector:
    app: node-router
  ports:
    - name: http
      port: 80
      targetPort: http
---
# Headless, so that CoreDNS gives each ready pod a name made of its address.
apiVersion: v1
kind: Service
metadata:
  name: snakepit-pods
  namespace: snakepit
spec:
  clusterIP: None
  selector:
    app: snakepit
  ports:
    - name: http
      port: 3000
      targetPort: http
