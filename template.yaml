AWSTemplateFormatVersion: "2010-09-09"
Transform: AWS::Serverless-2016-10-31
Description: Milkrun, a vehicle-routing optimiser that serves the Vortex API

# `milkrun serve` reads its routes and settings from this file. With --mock-aws it makes the resources too.

# The linter tries SubnetIds' empty default on the solver's function, which the rule OwnVpcNeedsSubnets forbids.
Metadata: {cfn-lint: {config: {ignore_checks: [W1033]}}}

Parameters:
  ImageUri:
    Type: String
    Description: The solver's container image, built from infra/Dockerfile and pushed to ECR in this account
  MaxRunsPerKey:
    Type: Number
    Default: 10
    MinValue: 1
    MaxValue: 1000
    Description: Runs that a key with no cap of its own may have running or waiting
  KeyVcpuHours:
    Type: Number
    Default: 500
    MinValue: 0
    Description: Solver time a day for a key with no allowance of its own. 0 is no limit
  KeyRoadCells:
    Type: String
    Default: ""
    AllowedPattern: "[0-9]*"
    Description: Matrix cells a day for a key with no allowance of its own. Empty is 1000000 for amazon, else no limit
  KeyUploadGb:
    Type: Number
    Default: 1000
    MinValue: 0
    Description: Uploads a day for each key. 0 is no limit
  FargateQuota:
    Type: Number
    Default: 6
    MinValue: 0
    Description: Fargate vCPUs that runs may hold at once, with 0 for no limit. deploy.sh sets it to the account's quota
  LambdaQuota:
    Type: Number
    Default: 10
    MinValue: 3
    Description: Quick runs may hold a third of this many functions. deploy.sh sets it to the account's concurrency
  QuickRunSeconds:
    Type: Number
    Default: 120
    MinValue: 0
    MaxValue: 600
    Description: A small request with no more TotalRunTime than this is solved on Lambda. 0 sends every run to Fargate
  SolverMemoryMb:
    Type: Number
    Default: 3008
    MinValue: 3008
    MaxValue: 10240
    Description: The memory of the solver's function. A new account may have no more than 3008
  ResultDays:
    Type: Number
    Default: 1
    AllowedValues: [1, 2, 3, 7, 14, 30, 90, 365]
    Description: How long a run's request and result are kept after it ends
  MaxWorkers:
    Type: Number
    Default: 8
    MinValue: 1
    MaxValue: 40
    Description: Tasks that one run may use. An inline Map state runs 40 at once at most
  ExtraTaskSeconds:
    Type: Number
    Default: 3600
    MinValue: 1
    MaxValue: 21600
    Description: Time that a task gets beyond TotalRunTime, to start and to build its matrices
  KeyRateLimit:
    Type: Number
    Default: 100
    Description: REST calls a second for each key
  KeyBurstLimit:
    Type: Number
    Default: 200
    Description: REST calls in a burst for each key
  StageRateLimit:
    Type: Number
    Default: 500
    Description: Calls a second, and in a burst, for all callers of each API
  Tiles:
    Type: String
    Default: ""
    Description: The base map of the planner's page, as https://HOST/{z}/{x}/{y}.png, or none. By default OpenStreetMap's
  AllowedOrigin:
    Type: String
    Default: "*"
    Description: The origin whose pages may call the REST API
  RoadService:
    Type: String
    Default: estimate
    AllowedValues: [estimate, valhalla, osrm, amazon]
    Description: Where distances and times come from when a request has no matrices
  RoadServiceUrl:
    Type: String
    Default: ""
    NoEcho: true
    Description: The address of Valhalla or OSRM, as the solvers reach it. It may hold credentials, and is kept as a secret
  Geocoder:
    Type: String
    Default: none
    AllowedValues: [none, nominatim, photon, pelias, amazon]
    Description: What looks up the addresses in a spreadsheet that is sent to the service
  GeocoderUrl:
    Type: String
    Default: ""
    AllowedPattern: "[^@?]*"
    Description: The address of Nominatim, Photon or Pelias. It is not kept as a secret, so it may hold no credentials
  RoadMaxCells:
    Type: String
    Default: ""
    AllowedPattern: "[0-9]*"
    Description: Matrix cells that one run may ask for. Empty is 250000 for amazon and no cap for the others
  VpcId:
    Type: String
    Default: ""
    Description: Your own VPC. Empty makes a minimal one with no NAT gateway
  SubnetIds:
    Type: String
    Default: ""
    Description: Subnets of your own VPC, separated by commas with no spaces
  AssignPublicIp:
    Type: String
    Default: DISABLED
    AllowedValues: [ENABLED, DISABLED]
    Description: Whether tasks in your own VPC get a public address
  RestDomainName:
    Type: String
    Default: ""
    Description: A custom domain for the REST API
  WebSocketDomainName:
    Type: String
    Default: ""
    Description: A custom domain for the WebSocket API. It must differ from RestDomainName
  CertificateArn:
    Type: String
    Default: ""
    Description: An ACM certificate in this region that covers the custom domains
  AlarmEmail:
    Type: String
    Default: ""
    Description: An address to subscribe to the alarms
  LogRetentionDays:
    Type: Number
    Default: 30
    AllowedValues: [1, 3, 5, 7, 14, 30, 60, 90, 180, 365]
    Description: How long logs are kept

Rules:
  OwnVpcNeedsSubnets:
    RuleCondition: !Not [!Equals [!Ref VpcId, ""]]
    Assertions:
      - Assert: !Not [!Equals [!Ref SubnetIds, ""]]
        AssertDescription: VpcId needs SubnetIds
  DomainsNeedCertificate:
    RuleCondition: !Or [!Not [!Equals [!Ref RestDomainName, ""]], !Not [!Equals [!Ref WebSocketDomainName, ""]]]
    Assertions:
      - Assert: !Not [!Equals [!Ref CertificateArn, ""]]
        AssertDescription: A custom domain needs CertificateArn
  RoadServerNeedsUrl:
    RuleCondition: !Or [!Equals [!Ref RoadService, valhalla], !Equals [!Ref RoadService, osrm]]
    Assertions:
      - Assert: !Not [!Equals [!Ref RoadServiceUrl, ""]]
        AssertDescription: Valhalla and OSRM need RoadServiceUrl

Mappings:
  # A run may wait for a day and last for another, and S3 counts from when each file was written.
  FileDays:
    "1": {Runs: 4}
    "2": {Runs: 5}
    "3": {Runs: 6}
    "7": {Runs: 10}
    "14": {Runs: 17}
    "30": {Runs: 33}
    "90": {Runs: 93}
    "365": {Runs: 368}

Conditions:
  MakeVpc: !Equals [!Ref VpcId, ""]
  UseAmazonLocation: !Equals [!Ref RoadService, amazon]
  UseAmazonPlaces: !Equals [!Ref Geocoder, amazon]
  DefaultRoadCells: !And [!Or [!Condition UseAmazonLocation, !Condition UseAmazonPlaces], !Equals [!Ref KeyRoadCells, ""]]
  HasRoadUrl: !Not [!Equals [!Ref RoadServiceUrl, ""]]
  # A function gets no public address, so it can work in your VPC only if the subnets need none.
  SolverInVpc: !And [!Not [!Condition MakeVpc], !Equals [!Ref AssignPublicIp, DISABLED]]
  RoadsNeedTask: !And [!Condition HasRoadUrl, !Not [!Condition MakeVpc], !Equals [!Ref AssignPublicIp, ENABLED]]
  HasRestDomain: !Not [!Equals [!Ref RestDomainName, ""]]
  HasWebSocketDomain: !Not [!Equals [!Ref WebSocketDomainName, ""]]
  HasAlarmEmail: !Not [!Equals [!Ref AlarmEmail, ""]]

Globals:
  Function:
    Architectures: [x86_64]
    MemorySize: 1024
    Timeout: 29
    LoggingConfig:
      LogGroup: !Ref FunctionLogs
    Environment:
      Variables:
        MILKRUN_RUNS_TABLE: !Ref RunsTable
        MILKRUN_KEYS_TABLE: !Ref KeysTable
        MILKRUN_BUCKET: !Ref Bucket
        MILKRUN_MAX_RUNS_PER_KEY: !Ref MaxRunsPerKey
        MILKRUN_MAX_WORKERS: !Ref MaxWorkers
        MILKRUN_EXTRA_TASK_SECONDS: !Ref ExtraTaskSeconds
        MILKRUN_QUICK_RUN_SECONDS: !If [RoadsNeedTask, 0, !Ref QuickRunSeconds]
        MILKRUN_RESULT_DAYS: !Ref ResultDays
        MILKRUN_FARGATE_QUOTA: !Ref FargateQuota
        MILKRUN_LAMBDA_QUOTA: !Ref LambdaQuota
        MILKRUN_KEY_VCPU_HOURS: !Ref KeyVcpuHours
        MILKRUN_KEY_ROAD_CELLS: !If [DefaultRoadCells, 1000000, !Ref KeyRoadCells]
        MILKRUN_KEY_UPLOAD_GB: !Ref KeyUploadGb
        MILKRUN_STACK: !Ref AWS::StackName

Resources:
  # Stores

  RunsTable:
    Type: AWS::DynamoDB::Table
    Properties:
      BillingMode: PAY_PER_REQUEST
      AttributeDefinitions:
        - {AttributeName: Id, AttributeType: S}
        - {AttributeName: Shelf, AttributeType: S}
        - {AttributeName: Position, AttributeType: S}
      KeySchema: [{AttributeName: Id, KeyType: HASH}]
      GlobalSecondaryIndexes:
        - IndexName: Shelves
          KeySchema: [{AttributeName: Shelf, KeyType: HASH}, {AttributeName: Position, KeyType: RANGE}]
          Projection: {ProjectionType: ALL}
      TimeToLiveSpecification: {AttributeName: ExpiresAt, Enabled: true}

  KeysTable:
    Type: AWS::DynamoDB::Table
    Properties:
      BillingMode: PAY_PER_REQUEST
      AttributeDefinitions: [{AttributeName: Id, AttributeType: S}]
      KeySchema: [{AttributeName: Id, KeyType: HASH}]
      PointInTimeRecoverySpecification: {PointInTimeRecoveryEnabled: true}

  Bucket:
    Type: AWS::S3::Bucket
    Properties:
      BucketEncryption:
        ServerSideEncryptionConfiguration:
          - ServerSideEncryptionByDefault: {SSEAlgorithm: AES256}
      PublicAccessBlockConfiguration:
        BlockPublicAcls: true
        BlockPublicPolicy: true
        IgnorePublicAcls: true
        RestrictPublicBuckets: true
      OwnershipControls:
        Rules: [{ObjectOwnership: BucketOwnerEnforced}]
      CorsConfiguration:
        CorsRules:
          # A URL's signature is what guards a file, and a page that follows a 303 here has the origin "null".
          - AllowedMethods: [GET, PUT]
            AllowedOrigins: ["*"]
            AllowedHeaders: ["*"]
      LifecycleConfiguration:
        Rules:
          - {Id: Runs, Status: Enabled, Prefix: runs/, ExpirationInDays: !FindInMap [FileDays, !Ref ResultDays, Runs]}
          - {Id: Scratch, Status: Enabled, Prefix: scratch/, ExpirationInDays: 3}
          - {Id: Sessions10, Status: Enabled, Prefix: sessions/10/, ExpirationInDays: 10}
          - {Id: Sessions45, Status: Enabled, Prefix: sessions/45/, ExpirationInDays: 45}
          - {Id: Sessions370, Status: Enabled, Prefix: sessions/370/, ExpirationInDays: 370}
          - {Id: Uploads, Status: Enabled, Prefix: uploads/, ExpirationInDays: 1}
          - {Id: Parts, Status: Enabled, AbortIncompleteMultipartUpload: {DaysAfterInitiation: 1}}

  BucketPolicy:
    Type: AWS::S3::BucketPolicy
    Properties:
      Bucket: !Ref Bucket
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Deny
            Principal: "*"
            Action: s3:*
            Resource: [!GetAtt Bucket.Arn, !Sub "${Bucket.Arn}/*"]
            Condition: {Bool: {"aws:SecureTransport": "false"}}

  RoadSecret:
    Type: AWS::SecretsManager::Secret
    Condition: HasRoadUrl
    Properties:
      Description: The address of the road server, with any credentials
      SecretString: !Ref RoadServiceUrl

  # APIs

  RestApi:
    Type: AWS::Serverless::Api
    Properties:
      StageName: live
      # SAM does not see that a parameter such as AllowedOrigin has changed the API.
      AlwaysDeploy: true
      # Keeps SAM from adding a second stage, without throttling, named Stage.
      OpenApiVersion: "3.0.1"
      Name: !Sub "${AWS::StackName}-rest"
      EndpointConfiguration: {Type: REGIONAL}
      # Bodies pass as bytes, or UTF-16 requests and gzip replies would be damaged.
      BinaryMediaTypes: ["*~1*"]
      MinimumCompressionSize: 1024
      ApiKeySourceType: AUTHORIZER
      MethodSettings:
        - ResourcePath: /*
          HttpMethod: "*"
          ThrottlingRateLimit: !Ref StageRateLimit
          ThrottlingBurstLimit: !Ref StageRateLimit
      Auth:
        DefaultAuthorizer: Key
        ApiKeyRequired: true
        Authorizers:
          Key:
            FunctionArn: !GetAtt AuthorizerFunction.Arn
            FunctionPayloadType: REQUEST
            # The key has several possible places, so none is an identity source and nothing is cached.
            Identity: {ReauthorizeEvery: 0}
      GatewayResponses:
        UNAUTHORIZED:
          StatusCode: 401
          ResponseParameters: {Headers: {Access-Control-Allow-Origin: !Sub "'${AllowedOrigin}'"}}
          ResponseTemplates:
            application/json: '{"Result":"ERROR","Data":{"Message":"The API key is missing, wrong or revoked","Code":401}}'
        INVALID_API_KEY:
          StatusCode: 403
          ResponseParameters: {Headers: {Access-Control-Allow-Origin: !Sub "'${AllowedOrigin}'"}}
          ResponseTemplates:
            application/json: '{"Result":"ERROR","Data":{"Message":"The API key is not active yet; a new key takes a few minutes","Code":403}}'
        MISSING_AUTHENTICATION_TOKEN:
          StatusCode: 404
          ResponseParameters: {Headers: {Access-Control-Allow-Origin: !Sub "'${AllowedOrigin}'"}}
          ResponseTemplates:
            application/json: '{"Result":"ERROR","Data":{"Message":"Paths start with /bdservices/vortex/api/latest","Code":404}}'
        THROTTLED:
          StatusCode: 429
          ResponseParameters: {Headers: {Access-Control-Allow-Origin: !Sub "'${AllowedOrigin}'"}}
          ResponseTemplates:
            application/json: '{"Result":"ERROR","Data":{"Message":"Too many calls a second; try again shortly","Code":429}}'
        DEFAULT_4XX:
          StatusCode: 400
          ResponseParameters: {Headers: {Access-Control-Allow-Origin: !Sub "'${AllowedOrigin}'"}}
          ResponseTemplates:
            application/json: '{"Result":"ERROR","Data":{"Message":"The gateway could not read the call","Code":400}}'
        # This status goes on every 5xx of the gateway's own. 500 would tell a client that its run had failed.
        DEFAULT_5XX:
          StatusCode: 503
          ResponseParameters: {Headers: {Access-Control-Allow-Origin: !Sub "'${AllowedOrigin}'"}}
          ResponseTemplates:
            application/json: '{"Result":"ERROR","Data":{"Message":"The service failed to answer; try again","Code":503}}'

  UsagePlan:
    Type: AWS::ApiGateway::UsagePlan
    Properties:
      ApiStages: [{ApiId: !Ref RestApi, Stage: !Ref RestApi.Stage}]
      Throttle: {RateLimit: !Ref KeyRateLimit, BurstLimit: !Ref KeyBurstLimit}

  # As one AWS::Serverless::WebSocketApi, these look to SAM's linter like a cycle through the functions that push to it.
  WebSocketApi:
    Type: AWS::ApiGatewayV2::Api
    Properties:
      Name: !Sub "${AWS::StackName}-websocket"
      ProtocolType: WEBSOCKET
      # Commands match in any letter case, which route keys cannot, so every message goes to $default.
      RouteSelectionExpression: $request.body.Command

  WebSocketAuthorizer:
    Type: AWS::ApiGatewayV2::Authorizer
    Properties:
      ApiId: !Ref WebSocketApi
      Name: Key
      AuthorizerType: REQUEST
      AuthorizerUri: !Sub "arn:${AWS::Partition}:apigateway:${AWS::Region}:lambda:path/2015-03-31/functions/${AuthorizerFunction.Arn}/invocations"

  WebSocketIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties:
      ApiId: !Ref WebSocketApi
      IntegrationType: AWS_PROXY
      IntegrationUri: !Sub "arn:${AWS::Partition}:apigateway:${AWS::Region}:lambda:path/2015-03-31/functions/${WebSocketFunction.Arn}/invocations"

  ConnectRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref WebSocketApi
      RouteKey: $connect
      AuthorizationType: CUSTOM
      AuthorizerId: !Ref WebSocketAuthorizer
      Target: !Sub "integrations/${WebSocketIntegration}"

  MessageRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref WebSocketApi
      RouteKey: $default
      Target: !Sub "integrations/${WebSocketIntegration}"

  WebSocketStage:
    Type: AWS::ApiGatewayV2::Stage
    DependsOn: [ConnectRoute, MessageRoute]
    Properties:
      ApiId: !Ref WebSocketApi
      StageName: live
      AutoDeploy: true
      DefaultRouteSettings:
        ThrottlingRateLimit: !Ref StageRateLimit
        ThrottlingBurstLimit: !Ref StageRateLimit

  WebSocketAuthorizerPermission:
    Type: AWS::Lambda::Permission
    Properties:
      Action: lambda:InvokeFunction
      FunctionName: !Ref AuthorizerFunction
      Principal: apigateway.amazonaws.com
      SourceArn: !Sub "arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${WebSocketApi}/authorizers/*"

  WebSocketPermission:
    Type: AWS::Lambda::Permission
    Properties:
      Action: lambda:InvokeFunction
      FunctionName: !Ref WebSocketFunction
      Principal: apigateway.amazonaws.com
      SourceArn: !Sub "arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${WebSocketApi}/*"

  RestDomain:
    Type: AWS::ApiGateway::DomainName
    Condition: HasRestDomain
    Properties:
      DomainName: !Ref RestDomainName
      RegionalCertificateArn: !Ref CertificateArn
      EndpointConfiguration: {Types: [REGIONAL]}
      SecurityPolicy: TLS_1_2

  RestMapping:
    Type: AWS::ApiGateway::BasePathMapping
    Condition: HasRestDomain
    Properties:
      DomainName: !Ref RestDomain
      RestApiId: !Ref RestApi
      Stage: !Ref RestApi.Stage

  WebSocketDomain:
    Type: AWS::ApiGatewayV2::DomainName
    Condition: HasWebSocketDomain
    # The linter tries CertificateArn's empty default, which the rule DomainsNeedCertificate forbids here.
    Metadata: {cfn-lint: {config: {ignore_checks: [W1030]}}}
    Properties:
      DomainName: !Ref WebSocketDomainName
      DomainNameConfigurations:
        - {CertificateArn: !Ref CertificateArn, EndpointType: REGIONAL, SecurityPolicy: TLS_1_2}

  WebSocketMapping:
    Type: AWS::ApiGatewayV2::ApiMapping
    Condition: HasWebSocketDomain
    Properties:
      DomainName: !Ref WebSocketDomain
      ApiId: !Ref WebSocketApi
      Stage: !Ref WebSocketStage

  # Functions. Each that reads the bucket may list it, because S3 otherwise reports a missing object as 403.

  AuthorizerFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: makefile}
    Properties:
      CodeUri: .
      Runtime: python3.13
      Handler: milkrun_aws.handlers.authorizer.handler
      Timeout: 10
      Policies:
        - Statement:
            - {Effect: Allow, Action: dynamodb:GetItem, Resource: !GetAtt KeysTable.Arn}

  RestFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: makefile}
    Properties:
      CodeUri: .
      Runtime: python3.13
      Handler: milkrun_aws.handlers.rest.handler
      MemorySize: 2048
      Environment:
        Variables:
          MILKRUN_STATE_MACHINE: !Ref StateMachine
          MILKRUN_SOLVER_FUNCTION: !GetAtt SolverFunction.Arn
          MILKRUN_ALLOWED_ORIGIN: !Ref AllowedOrigin
          MILKRUN_CONNECTIONS_URL: !Sub "https://${WebSocketApi}.execute-api.${AWS::Region}.${AWS::URLSuffix}/live"
      Policies:
        - Statement:
            - Effect: Allow
              Action: [dynamodb:GetItem, dynamodb:PutItem, dynamodb:UpdateItem]
              Resource: !GetAtt RunsTable.Arn
            - {Effect: Allow, Action: dynamodb:Query, Resource: !Sub "${RunsTable.Arn}/index/Shelves"}
            - Effect: Allow
              Action: s3:GetObject
              Resource:
                - !Sub "${Bucket.Arn}/runs/*"
                - !Sub "${Bucket.Arn}/uploads/*"
                - !Sub "${Bucket.Arn}/scratch/*/offers/*"
                - !Sub "${Bucket.Arn}/scratch/questions/*"
            - Effect: Allow
              Action: s3:PutObject
              Resource:
                - !Sub "${Bucket.Arn}/runs/*/request"
                - !Sub "${Bucket.Arn}/runs/*/result-*"
                - !Sub "${Bucket.Arn}/uploads/*"
                - !Sub "${Bucket.Arn}/scratch/questions/*"
            - {Effect: Allow, Action: s3:ListBucket, Resource: !GetAtt Bucket.Arn}
            - {Effect: Allow, Action: states:StartExecution, Resource: !Ref StateMachine}
            - {Effect: Allow, Action: lambda:InvokeFunction, Resource: !GetAtt SolverFunction.Arn}
            - Effect: Allow
              Action: execute-api:ManageConnections
              Resource: !Sub "arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${WebSocketApi}/live/POST/@connections/*"
      Events:
        Root:
          Type: Api
          Properties: {RestApiId: !Ref RestApi, Path: /bdservices/vortex/api/latest, Method: ANY}
        Below:
          Type: Api
          Properties: {RestApiId: !Ref RestApi, Path: "/bdservices/vortex/api/latest/{proxy+}", Method: ANY}

  # Callers with no key get the smallest function, and it has no rights.
  PublicFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: makefile}
    Properties:
      CodeUri: .
      Runtime: python3.13
      Handler: milkrun_aws.handlers.public.handler
      MemorySize: 128
      Timeout: 3
      Environment:
        Variables:
          MILKRUN_ALLOWED_ORIGIN: !Ref AllowedOrigin
          MILKRUN_WEBSOCKET_URL: !If
            - HasWebSocketDomain
            - !Sub "wss://${WebSocketDomainName}"
            - !Sub "wss://${WebSocketApi}.execute-api.${AWS::Region}.${AWS::URLSuffix}/live"
      Events:
        Health:
          Type: Api
          Properties:
            RestApiId: !Ref RestApi
            Path: /bdservices/vortex/api/latest/health
            Method: ANY
            Auth: {Authorizer: NONE, ApiKeyRequired: false}
        RootPreflight:
          Type: Api
          Properties:
            RestApiId: !Ref RestApi
            Path: /bdservices/vortex/api/latest
            Method: OPTIONS
            Auth: {Authorizer: NONE, ApiKeyRequired: false}
        BelowPreflight:
          Type: Api
          Properties:
            RestApiId: !Ref RestApi
            Path: "/bdservices/vortex/api/latest/{proxy+}"
            Method: OPTIONS
            Auth: {Authorizer: NONE, ApiKeyRequired: false}

  # The planner's page and the drivers' pages need no key. This function can read drivers' links, and nothing else.
  PagesFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: makefile}
    Properties:
      CodeUri: .
      Runtime: python3.13
      Handler: milkrun_aws.handlers.pages.handler
      MemorySize: 512
      Timeout: 10
      Environment:
        Variables:
          MILKRUN_TILES: !Ref Tiles
          MILKRUN_WEBSOCKET_URL: !If
            - HasWebSocketDomain
            - !Sub "wss://${WebSocketDomainName}"
            - !Sub "wss://${WebSocketApi}.execute-api.${AWS::Region}.${AWS::URLSuffix}/live"
      Policies:
        - Statement:
            - Effect: Allow
              Action: dynamodb:GetItem
              Resource: !GetAtt RunsTable.Arn
              Condition: {"ForAllValues:StringLike": {"dynamodb:LeadingKeys": ["link#*"]}}
      Events:
        Planner:
          Type: Api
          Properties:
            RestApiId: !Ref RestApi
            Path: /bdservices/vortex/api/latest/planner
            Method: GET
            Auth: {Authorizer: NONE, ApiKeyRequired: false}
        Driver:
          Type: Api
          Properties:
            RestApiId: !Ref RestApi
            Path: "/bdservices/vortex/api/latest/driver/{proxy+}"
            Method: GET
            Auth: {Authorizer: NONE, ApiKeyRequired: false}

  WebSocketFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: makefile}
    Properties:
      CodeUri: .
      Runtime: python3.13
      Handler: milkrun_aws.handlers.websocket.handler
      MemorySize: 2048
      Environment:
        Variables:
          MILKRUN_STATE_MACHINE: !Ref StateMachine
          MILKRUN_CONNECTIONS_URL: !Sub "https://${WebSocketApi}.execute-api.${AWS::Region}.${AWS::URLSuffix}/live"
      Policies:
        - Statement:
            - Effect: Allow
              Action: [dynamodb:GetItem, dynamodb:PutItem, dynamodb:UpdateItem]
              Resource: !GetAtt RunsTable.Arn
            - {Effect: Allow, Action: dynamodb:GetItem, Resource: !GetAtt KeysTable.Arn}
            - Effect: Allow
              Action: s3:GetObject
              Resource: [!Sub "${Bucket.Arn}/runs/*", !Sub "${Bucket.Arn}/uploads/*", !Sub "${Bucket.Arn}/scratch/*/offers/*"]
            - Effect: Allow
              Action: s3:PutObject
              Resource: [!Sub "${Bucket.Arn}/runs/*/request", !Sub "${Bucket.Arn}/runs/*/result-*"]
            - {Effect: Allow, Action: s3:ListBucket, Resource: !GetAtt Bucket.Arn}
            - {Effect: Allow, Action: states:StartExecution, Resource: !Ref StateMachine}
            - Effect: Allow
              Action: execute-api:ManageConnections
              Resource: !Sub "arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${WebSocketApi}/live/POST/@connections/*"

  DispatchFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: makefile}
    Properties:
      CodeUri: .
      Runtime: python3.13
      Handler: milkrun_aws.handlers.dispatch.handler
      Policies:
        - Statement:
            - {Effect: Allow, Action: [dynamodb:GetItem, dynamodb:UpdateItem], Resource: !GetAtt RunsTable.Arn}

  FinaliseFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: makefile}
    Properties:
      CodeUri: .
      Runtime: python3.13
      Handler: milkrun_aws.handlers.finalise.handler
      MemorySize: 3008
      Timeout: 120
      Environment:
        Variables:
          # By its name, as the state machine refers to this function.
          MILKRUN_STATE_MACHINE: !Sub "arn:${AWS::Partition}:states:${AWS::Region}:${AWS::AccountId}:stateMachine:${AWS::StackName}-run"
          MILKRUN_CONNECTIONS_URL: !Sub "https://${WebSocketApi}.execute-api.${AWS::Region}.${AWS::URLSuffix}/live"
      Policies:
        - Statement:
            - {Effect: Allow, Action: [dynamodb:GetItem, dynamodb:UpdateItem], Resource: !GetAtt RunsTable.Arn}
            - {Effect: Allow, Action: s3:GetObject, Resource: [!Sub "${Bucket.Arn}/runs/*", !Sub "${Bucket.Arn}/scratch/*/offers/*"]}
            - {Effect: Allow, Action: s3:PutObject, Resource: !Sub "${Bucket.Arn}/runs/*/result-*"}
            - Effect: Allow
              Action: states:StartExecution
              Resource: !Sub "arn:${AWS::Partition}:states:${AWS::Region}:${AWS::AccountId}:stateMachine:${AWS::StackName}-run"
            - {Effect: Allow, Action: s3:ListBucket, Resource: !GetAtt Bucket.Arn}
            - Effect: Allow
              Action: execute-api:ManageConnections
              Resource: !Sub "arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${WebSocketApi}/live/POST/@connections/*"
      Events:
        Sweep:
          Type: Schedule
          Properties: {Schedule: rate(1 minute), Input: '{"Sweep": true}'}
        # An execution that is stopped from outside, or fails as a whole, never reaches its Finalise state.
        BrokenExecution:
          Type: EventBridgeRule
          Properties:
            Pattern:
              source: [aws.states]
              detail-type: [Step Functions Execution Status Change]
              detail:
                status: [ABORTED, FAILED, TIMED_OUT]
                stateMachineArn:
                  - !Sub "arn:${AWS::Partition}:states:${AWS::Region}:${AWS::AccountId}:stateMachine:${AWS::StackName}-run"

  # The solver

  SolverFunction:
    Type: AWS::Serverless::Function
    Properties:
      PackageType: Image
      ImageUri: !Ref ImageUri
      ImageConfig:
        EntryPoint: [/opt/milkrun/venv/bin/python, -m, awslambdaric]
        Command: [milkrun_aws.task.function.handler]
      MemorySize: !Ref SolverMemoryMb
      Timeout: 900
      EphemeralStorage: {Size: 2048}
      VpcConfig: !If
        - SolverInVpc
        - {SecurityGroupIds: [!GetAtt TaskSecurityGroup.GroupId], SubnetIds: !Split [",", !Ref SubnetIds]}
        - !Ref AWS::NoValue
      Environment:
        Variables:
          MILKRUN_ROADS: !Ref RoadService
          MILKRUN_ROADS_SECRET: !If [HasRoadUrl, !Ref RoadSecret, ""]
          MILKRUN_ROADS_MAX_CELLS: !Ref RoadMaxCells
          MILKRUN_GEOCODER: !Ref Geocoder
          MILKRUN_GEOCODER_URL: !Ref GeocoderUrl
          MILKRUN_CONNECTIONS_URL: !Sub "https://${WebSocketApi}.execute-api.${AWS::Region}.${AWS::URLSuffix}/live"
      Policies:
        - Statement:
            - Effect: Allow
              Action: [dynamodb:GetItem, dynamodb:PutItem, dynamodb:UpdateItem]
              Resource: !GetAtt RunsTable.Arn
            - Effect: Allow
              Action: [s3:GetObject, s3:PutObject, s3:AbortMultipartUpload]
              Resource: [!Sub "${Bucket.Arn}/runs/*", !Sub "${Bucket.Arn}/scratch/*"]
            - {Effect: Allow, Action: [s3:GetObject, s3:PutObject], Resource: !Sub "${Bucket.Arn}/sessions/*"}
            - {Effect: Allow, Action: s3:ListBucket, Resource: !GetAtt Bucket.Arn}
            - Effect: Allow
              Action: execute-api:ManageConnections
              Resource: !Sub "arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${WebSocketApi}/live/POST/@connections/*"
            - !If
              - UseAmazonPlaces
              - Effect: Allow
                Action: geo-places:Geocode
                Resource: !Sub "arn:${AWS::Partition}:geo-places:${AWS::Region}::provider/default"
              - !Ref AWS::NoValue
            - !If
              - UseAmazonLocation
              - Effect: Allow
                Action: [geo-routes:CalculateRouteMatrix, geo-routes:CalculateRoutes]
                Resource: !Sub "arn:${AWS::Partition}:geo-routes:${AWS::Region}::provider/default"
              - !Ref AWS::NoValue
            - !If
              - HasRoadUrl
              - {Effect: Allow, Action: secretsmanager:GetSecretValue, Resource: !Ref RoadSecret}
              - !Ref AWS::NoValue

  StateMachine:
    Type: AWS::Serverless::StateMachine
    Properties:
      Name: !Sub "${AWS::StackName}-run"
      DefinitionUri: infra/run.asl.json
      DefinitionSubstitutions:
        Partition: !Ref AWS::Partition
        Cluster: !GetAtt Cluster.Arn
        TaskDefinition: !Ref TaskDefinition
        Subnets: !If [MakeVpc, !Sub "${SubnetA},${SubnetB}", !Ref SubnetIds]
        SecurityGroup: !GetAtt TaskSecurityGroup.GroupId
        AssignPublicIp: !If [MakeVpc, ENABLED, !Ref AssignPublicIp]
        SolverFunction: !GetAtt SolverFunction.Arn
        DispatchFunction: !GetAtt DispatchFunction.Arn
        FinaliseFunction: !GetAtt FinaliseFunction.Arn
      Policies:
        - Statement:
            # Any revision, so that a deployment does not strand the executions that began before it.
            - Effect: Allow
              Action: ecs:RunTask
              Resource: !Sub "arn:${AWS::Partition}:ecs:${AWS::Region}:${AWS::AccountId}:task-definition/${AWS::StackName}-solver:*"
            - Effect: Allow
              Action: [ecs:DescribeTasks, ecs:StopTask]
              Resource: !Sub "arn:${AWS::Partition}:ecs:${AWS::Region}:${AWS::AccountId}:task/${Cluster}/*"
            - Effect: Allow
              Action: iam:PassRole
              Resource: [!GetAtt TaskRole.Arn, !GetAtt TaskExecutionRole.Arn]
              Condition: {StringEquals: {"iam:PassedToService": ecs-tasks.amazonaws.com}}
            - Effect: Allow
              Action: [events:PutTargets, events:PutRule, events:DescribeRule]
              Resource: !Sub "arn:${AWS::Partition}:events:${AWS::Region}:${AWS::AccountId}:rule/StepFunctionsGetEventsForECSTaskRule"
            - Effect: Allow
              Action: lambda:InvokeFunction
              Resource: [!GetAtt SolverFunction.Arn, !GetAtt DispatchFunction.Arn, !GetAtt FinaliseFunction.Arn]

  Cluster:
    Type: AWS::ECS::Cluster

  TaskDefinition:
    Type: AWS::ECS::TaskDefinition
    UpdateReplacePolicy: Retain
    DeletionPolicy: Delete
    Properties:
      Family: !Sub "${AWS::StackName}-solver"
      RequiresCompatibilities: [FARGATE]
      NetworkMode: awsvpc
      RuntimePlatform: {CpuArchitecture: X86_64, OperatingSystemFamily: LINUX}
      # Each run overrides these two from the size of its problem.
      Cpu: "1024"
      Memory: "2048"
      # Matrices pass through a file on their way to S3, and may be as large as the largest task's memory.
      EphemeralStorage: {SizeInGiB: 141}
      TaskRoleArn: !GetAtt TaskRole.Arn
      ExecutionRoleArn: !GetAtt TaskExecutionRole.Arn
      ContainerDefinitions:
        - Name: solver
          Image: !Ref ImageUri
          EntryPoint: [python, -m, milkrun_aws.task]
          StopTimeout: 120
          Environment:
            - {Name: MILKRUN_RUNS_TABLE, Value: !Ref RunsTable}
            - {Name: MILKRUN_BUCKET, Value: !Ref Bucket}
            - {Name: MILKRUN_MAX_WORKERS, Value: !Ref MaxWorkers}
            - {Name: MILKRUN_EXTRA_TASK_SECONDS, Value: !Ref ExtraTaskSeconds}
            - {Name: MILKRUN_RESULT_DAYS, Value: !Ref ResultDays}
            - {Name: MILKRUN_FARGATE_QUOTA, Value: !Ref FargateQuota}
            - {Name: MILKRUN_STACK, Value: !Ref AWS::StackName}
            - {Name: MILKRUN_ROADS, Value: !Ref RoadService}
            - {Name: MILKRUN_ROADS_SECRET, Value: !If [HasRoadUrl, !Ref RoadSecret, ""]}
            - {Name: MILKRUN_ROADS_MAX_CELLS, Value: !Ref RoadMaxCells}
            - {Name: AWS_DEFAULT_REGION, Value: !Ref AWS::Region}
            - Name: MILKRUN_CONNECTIONS_URL
              Value: !Sub "https://${WebSocketApi}.execute-api.${AWS::Region}.${AWS::URLSuffix}/live"
          LogConfiguration:
            LogDriver: awslogs
            Options:
              awslogs-group: !Ref TaskLogs
              awslogs-region: !Ref AWS::Region
              awslogs-stream-prefix: solver

  TaskRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Principal: {Service: ecs-tasks.amazonaws.com}
            Action: sts:AssumeRole
            Condition: {StringEquals: {"aws:SourceAccount": !Ref AWS::AccountId}}
      Policies:
        - PolicyName: Solve
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: [dynamodb:GetItem, dynamodb:PutItem, dynamodb:UpdateItem]
                Resource: !GetAtt RunsTable.Arn
              - Effect: Allow
                Action: [s3:GetObject, s3:PutObject, s3:AbortMultipartUpload]
                Resource: [!Sub "${Bucket.Arn}/runs/*", !Sub "${Bucket.Arn}/scratch/*"]
              - {Effect: Allow, Action: s3:ListBucket, Resource: !GetAtt Bucket.Arn}
              - Effect: Allow
                Action: execute-api:ManageConnections
                Resource: !Sub "arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${WebSocketApi}/live/POST/@connections/*"
              - !If
                - UseAmazonLocation
                - Effect: Allow
                  Action: [geo-routes:CalculateRouteMatrix, geo-routes:CalculateRoutes]
                  Resource: !Sub "arn:${AWS::Partition}:geo-routes:${AWS::Region}::provider/default"
                - !Ref AWS::NoValue
              - !If
                - HasRoadUrl
                - {Effect: Allow, Action: secretsmanager:GetSecretValue, Resource: !Ref RoadSecret}
                - !Ref AWS::NoValue

  TaskExecutionRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Principal: {Service: ecs-tasks.amazonaws.com}
            Action: sts:AssumeRole
            Condition: {StringEquals: {"aws:SourceAccount": !Ref AWS::AccountId}}
      Policies:
        - PolicyName: Launch
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - {Effect: Allow, Action: ecr:GetAuthorizationToken, Resource: "*"}
              - Effect: Allow
                Action: [ecr:BatchCheckLayerAvailability, ecr:BatchGetImage, ecr:GetDownloadUrlForLayer]
                Resource: !Sub "arn:${AWS::Partition}:ecr:${AWS::Region}:${AWS::AccountId}:repository/*"
              - {Effect: Allow, Action: [logs:CreateLogStream, logs:PutLogEvents], Resource: !GetAtt TaskLogs.Arn}

  # Network. Tasks get a public address in place of a NAT gateway, and nothing may connect to them.

  TaskSecurityGroup:
    Type: AWS::EC2::SecurityGroup
    Properties:
      GroupDescription: Milkrun solver tasks, with no ingress
      VpcId: !If [MakeVpc, !Ref Vpc, !Ref VpcId]

  Vpc:
    Type: AWS::EC2::VPC
    Condition: MakeVpc
    Properties: {CidrBlock: 10.71.0.0/16, EnableDnsSupport: true, EnableDnsHostnames: true}

  InternetGateway:
    Type: AWS::EC2::InternetGateway
    Condition: MakeVpc

  GatewayAttachment:
    Type: AWS::EC2::VPCGatewayAttachment
    Condition: MakeVpc
    Properties: {VpcId: !Ref Vpc, InternetGatewayId: !Ref InternetGateway}

  SubnetA:
    Type: AWS::EC2::Subnet
    Condition: MakeVpc
    Properties: {VpcId: !Ref Vpc, CidrBlock: 10.71.0.0/18, AvailabilityZone: !Select [0, !GetAZs ""]}

  SubnetB:
    Type: AWS::EC2::Subnet
    Condition: MakeVpc
    Properties: {VpcId: !Ref Vpc, CidrBlock: 10.71.64.0/18, AvailabilityZone: !Select [1, !GetAZs ""]}

  RouteTable:
    Type: AWS::EC2::RouteTable
    Condition: MakeVpc
    Properties: {VpcId: !Ref Vpc}

  InternetRoute:
    Type: AWS::EC2::Route
    Condition: MakeVpc
    DependsOn: GatewayAttachment
    Properties: {RouteTableId: !Ref RouteTable, DestinationCidrBlock: 0.0.0.0/0, GatewayId: !Ref InternetGateway}

  SubnetARoutes:
    Type: AWS::EC2::SubnetRouteTableAssociation
    Condition: MakeVpc
    Properties: {SubnetId: !Ref SubnetA, RouteTableId: !Ref RouteTable}

  SubnetBRoutes:
    Type: AWS::EC2::SubnetRouteTableAssociation
    Condition: MakeVpc
    Properties: {SubnetId: !Ref SubnetB, RouteTableId: !Ref RouteTable}

  S3Endpoint:
    Type: AWS::EC2::VPCEndpoint
    Condition: MakeVpc
    Properties:
      VpcId: !Ref Vpc
      ServiceName: !Sub "com.amazonaws.${AWS::Region}.s3"
      RouteTableIds: [!Ref RouteTable]

  # Logs and alarms

  FunctionLogs:
    Type: AWS::Logs::LogGroup
    Properties: {RetentionInDays: !Ref LogRetentionDays}

  TaskLogs:
    Type: AWS::Logs::LogGroup
    Properties: {RetentionInDays: !Ref LogRetentionDays}

  AlarmTopic:
    Type: AWS::SNS::Topic

  AlarmSubscription:
    Type: AWS::SNS::Subscription
    Condition: HasAlarmEmail
    Properties: {TopicArn: !Ref AlarmTopic, Protocol: email, Endpoint: !Ref AlarmEmail}

  RunsFailedAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: A run ended in an error that was not its request's fault
      Namespace: Milkrun
      MetricName: RunsFailed
      Dimensions: [{Name: service, Value: !Ref AWS::StackName}]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      Threshold: 0
      ComparisonOperator: GreaterThanThreshold
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  WorkersLostAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: A run ended without one of its workers
      Namespace: Milkrun
      MetricName: WorkersLost
      Dimensions: [{Name: service, Value: !Ref AWS::StackName}]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      Threshold: 0
      ComparisonOperator: GreaterThanThreshold
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  CallsFailedAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: A REST call or a WebSocket command was answered with 503, or a run could not be started
      Namespace: Milkrun
      MetricName: CallsFailed
      Dimensions: [{Name: service, Value: !Ref AWS::StackName}]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      Threshold: 0
      ComparisonOperator: GreaterThanThreshold
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  GatewayErrorsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The REST gateway answered with a server error
      Namespace: AWS/ApiGateway
      MetricName: 5XXError
      Dimensions: [{Name: ApiName, Value: !Sub "${AWS::StackName}-rest"}]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      Threshold: 0
      ComparisonOperator: GreaterThanThreshold
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  ExecutionsFailedAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: An execution failed, so its run may not have been finalised
      Namespace: AWS/States
      MetricName: ExecutionsFailed
      Dimensions: [{Name: StateMachineArn, Value: !Ref StateMachine}]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      Threshold: 0
      ComparisonOperator: GreaterThanThreshold
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

Outputs:
  RestUrl:
    Value: !If
      - HasRestDomain
      - !Sub "https://${RestDomainName}/bdservices/vortex/api/latest"
      - !Sub "https://${RestApi}.execute-api.${AWS::Region}.${AWS::URLSuffix}/live/bdservices/vortex/api/latest"
  PlannerUrl:
    Value: !If
      - HasRestDomain
      - !Sub "https://${RestDomainName}/bdservices/vortex/api/latest/planner"
      - !Sub "https://${RestApi}.execute-api.${AWS::Region}.${AWS::URLSuffix}/live/bdservices/vortex/api/latest/planner"
  WebSocketUrl:
    Value: !If
      - HasWebSocketDomain
      - !Sub "wss://${WebSocketDomainName}"
      - !Sub "wss://${WebSocketApi}.execute-api.${AWS::Region}.${AWS::URLSuffix}/live"
  RestDomainTarget:
    Condition: HasRestDomain
    Description: Point RestDomainName at this name
    Value: !GetAtt RestDomain.RegionalDomainName
  WebSocketDomainTarget:
    Condition: HasWebSocketDomain
    Description: Point WebSocketDomainName at this name
    Value: !GetAtt WebSocketDomain.RegionalDomainName
  KeysTable:
    Description: Read by `milkrun keys`
    Value: !Ref KeysTable
  UsagePlan:
    Description: Read by `milkrun keys`
    Value: !Ref UsagePlan
  AlarmTopic:
    Value: !Ref AlarmTopic
