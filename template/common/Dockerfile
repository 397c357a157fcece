FROM node:22-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
COPY vendor vendor
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM node:22-slim
ENV NODE_ENV=production SNAKEPIT_DATA_DIR=/data PATH=/app/node_modules/.bin:$PATH
WORKDIR /app
COPY --from=build /app .
# Rooms and accounts. Mount a volume here, and they outlive a deploy.
RUN install -d -o node -g node /data
USER 1000:1000
EXPOSE 3000
# The start script with no npm in between, so that SIGTERM reaches the server and it saves its rooms.
CMD ["sh", "-c", "eval exec $(node -p 'require(`./package.json`).scripts.start')"]
