ARG NODE_IMAGE=node:22-slim
# It needs a shell and wget, which the Alpine tags have.
ARG NATS_IMAGE=nats:2.14-alpine

FROM ${NATS_IMAGE} AS broker
COPY --chown=1000:1000 docker/broker.sh /opt/systole/
# A new volume takes its owner from this folder.
RUN mkdir -p /var/lib/systole && chown 1000:1000 /var/lib/systole
USER 1000:1000
ENTRYPOINT ["sh", "/opt/systole/broker.sh"]

FROM ${NATS_IMAGE} AS server
RUN cp "$(command -v nats-server)" /systole-nats-server

FROM ${NODE_IMAGE} AS runtime
# For systole worker. It is linked statically, so it runs on any base.
COPY --from=server /systole-nats-server /usr/local/bin/nats-server
RUN mkdir -p /opt/systole /var/lib/systole \
  && chown 1000:1000 /var/lib/systole \
  && echo '{ "type": "module" }' > /opt/systole/package.json \
  && ln -s /opt/systole/dist/cli.js /usr/local/bin/systole
USER 1000:1000
WORKDIR /tmp
ENTRYPOINT ["node", "/opt/systole/dist/cli.js"]
CMD ["--help"]

# For systole up, whose context is dist/: an installed package has no sources to build.
FROM runtime AS prebuilt
COPY --chown=1000:1000 . /opt/systole/dist

FROM ${NODE_IMAGE} AS build
WORKDIR /src
COPY . .
RUN npm ci --include=dev --ignore-scripts --no-audit --no-fund && npm run build

FROM runtime AS systole
COPY --from=build --chown=1000:1000 /src/dist /opt/systole/dist
