# What `cmake --install` and the Debian package hold. Headers are listed where they are made.
include(CMakePackageConfigHelpers)

install(TARGETS coterie coterie-batch coterie-evaluate coterie-index coterie-server)
install(TARGETS coterie_client coterie_proto EXPORT CoterieTargets)
set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/Coterie)
install(EXPORT CoterieTargets NAMESPACE Coterie:: DESTINATION ${config_folder})
write_basic_package_version_file(CoterieConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES package/CoterieConfig.cmake ${CMAKE_CURRENT_BINARY_DIR}/CoterieConfigVersion.cmake
  DESTINATION ${config_folder})

set(shared ${CMAKE_INSTALL_DATADIR}/coterie)
install(DIRECTORY monitoring DESTINATION ${shared})
install(DIRECTORY sample DESTINATION ${shared} FILES_MATCHING PATTERN "*.tsv" PATTERN "*.md")
install(DIRECTORY ../docs/ DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/coterie)

# These have fixed places in Debian, so only the package has them.
install(FILES package/coterie.service package/coterie-update.service package/coterie-update.timer
  DESTINATION /lib/systemd/system COMPONENT system EXCLUDE_FROM_ALL)
install(FILES package/server.conf DESTINATION /etc/coterie COMPONENT system EXCLUDE_FROM_ALL)

set(CPACK_GENERATOR DEB)
set(CPACK_INSTALL_CMAKE_PROJECTS "${PROJECT_BINARY_DIR};Coterie;ALL;/"
                                 "${PROJECT_BINARY_DIR};Coterie;system;/")
set(CPACK_PACKAGE_NAME coterie)
set(CPACK_PACKAGE_CONTACT "The Coterie project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "gRPC service for community discovery")
set(CPACK_PACKAGE_DESCRIPTION "An indexer for links, interests and tags, a server that answers
questions about their communities, a command-line client, and a C++ client library.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION database)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# The client's --tls trusts the system's authorities, and the unit reloads by /bin/kill.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "adduser, ca-certificates, procps")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "openmpi-bin, rclone, libgrpc++-dev, libfmt-dev")
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
foreach(name IN ITEMS conffiles postinst prerm)
  list(APPEND CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_SOURCE_DIR}/package/${name})
endforeach()
include(CPack)
