version: v2
lint:
  use: [STANDARD, COMMENT_FIELD, COMMENT_MESSAGE, COMMENT_RPC]
  # The service is coterie.v1.Coterie, and not CoterieService.
  except: [SERVICE_SUFFIX]
breaking:
  use: [FILE]
