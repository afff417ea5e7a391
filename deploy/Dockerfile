# image.sh makes the context for this file.
FROM scratch
LABEL org.opencontainers.image.title=fracsweep org.opencontainers.image.licenses=MIT
COPY root/ /
COPY --chown=65532:65532 writable/ /
USER 65532:65532
WORKDIR /work
ENTRYPOINT ["/fracsweep"]
CMD ["--help"]
