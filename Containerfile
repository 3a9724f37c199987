# Untried: no container engine has built this file yet.
FROM docker.io/library/node:22-slim AS build
WORKDIR /source
COPY . .
RUN npm ci && npm pack --pack-destination /tmp

FROM docker.io/library/node:22-slim
RUN --mount=from=build,source=/tmp,target=/packed npm install --global /packed/coastline-*.tgz
USER node
WORKDIR /data
ENTRYPOINT ["coastline"]
CMD ["worker"]
