# Run scripts/build first. The base needs only glibc, libstdc++ and OpenSSL 3: nothing here uses a shell.
ARG BASE=mcr.microsoft.com/dotnet/runtime-deps:10.0
FROM ${BASE}

COPY artifacts/medreg /opt/medreg
# A new volume takes its owner from this folder. Copying a file is the way to make it without a shell.
COPY --chown=10001:10001 LICENSE /state/LICENSE
# Without its debugging sockets the runtime writes nothing, so the root file system can be read-only.
ENV PATH=/opt/medreg:/usr/local/bin:/usr/bin:/bin DOTNET_EnableDiagnostics=0
USER 10001:10001
WORKDIR /data
EXPOSE 7070
ENTRYPOINT ["medreg"]
CMD ["--help"]
