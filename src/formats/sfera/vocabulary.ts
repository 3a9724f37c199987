import { quoted } from "../../model/names.js";
import type { Notes } from "../notes.js";
import { findAll, type XmlElement } from "../xml.js";
import { attribute } from "../xml-values.js";
import { xmlVocabulary } from "../xml-vocabulary.js";

const OLDER_NAMES = new Map([
  ["SegmentProfileList", "SegmentProfileReference"],
  ["StoppingZone", "TimingPointZone"],
  ["StoppingZoneReference", "TimingPointZoneReference"],
  ["GradientAverage", "Gradient"],
  ["GradientAverageStart", "GradientStart"],
  ["GradientAverageChange", "GradientChange"],
  ["DecisiveGradient", "DecisiveGradientArea"],
  ["NextSP", "SP_NextSP"],
]);

/** One name for an element in every version. Those borrowed from the TAF TSI have a prefix since version 3. */
export function canonical(name: string): string {
  return OLDER_NAMES.get(name) ?? (name.startsWith("teltsi_") ? name.slice(7) : name);
}

/** The elements at a path of canonical names below one. */
export function childrenAt(element: XmlElement | undefined, ...path: string[]): XmlElement[] {
  return path.reduce(
    (found, name) => found.flatMap(({ children }) => children.filter((child) => canonical(child.name) === name)),
    element ? [element] : [],
  );
}

const AREA = "@startLocation @endLocation @startEndQualifier";
const SIGNAL = "Signal_ID SignalApplication SignalInformation SignalFunction SignalPhysicalCharacteristics Signal_NSPs";
const PROFILES = "JourneyProfile SegmentProfile TrainCharacteristics";
const MESSAGES = "SFERA_G2B_ReplyMessage SFERA_G2B_EventMessage";
const PAYLOADS = "G2B_ReplyPayload G2B_EventPayload";

// biome-ignore format: a table reads best with an entry to a line
const account = xmlVocabulary({
  "*": { used: "SP_Zone", harmless: "@identifier @language @originalLanguage" },
  [MESSAGES]: { used: `MessageHeader ${PAYLOADS}`, harmless: "DAS_HandshakeAcknowledgement DAS_HandshakeReject" },
  MessageHeader: { harmless: `MessageReference Sender SenderName Recipient RecipientName @SFERA_version @message_ID @timestamp
    @sourceDevice @destinationDevice @correlation_ID @NID_OPERATIONAL @NID_ENGINE @EuropeanVehicleNumber @systemEnvironment` },
  [PAYLOADS]: { elsewhere: PROFILES, used: "G2B_MessageResponse NetworkSpecificEvent",
    harmless: "PositionSpeed RelatedTrainInformation ExistingActiveDevice ForceDrivingModeChange",
    warned: { "is advice worked out on the ground": "C_DAS_C_Advice" } },
  G2B_MessageResponse: { harmless: "@result", warned: { "says that the request failed": "G2B_Error" } },
  SP_Zone: { used: "IM_ID NID_C" },

  JourneyProfile: { used: "@JP_Status @JP_Version TrainIdentification SegmentProfileReference General_JP_Information",
    harmless: "AlternativeItinerary", unapplied: { "ends the journey early": "InterruptionPoint" } },
  TrainIdentification: { used: "OTN_ID", harmless: "TAF_TAP_ID" },
  OTN_ID: { used: "OperationalTrainNumber StartDate Company",
    harmless: "AdditionalTrainNumber ScheduledTimeAtHandover HandoverPoint ScheduledDateTimeAtTransfer TransferPoint" },
  General_JP_Information: { used: "General_JP_Information_NSP" },
  SegmentProfileReference: { harmless: "ChangeReason", used: `@SP_ID @SP_VersionMajor @SP_VersionMinor @SP_Direction
    TimingPointConstraints TemporaryConstraints TemporarySignalConstraints TrainCharacteristicsRef JP_ContextInformation` },
  JP_ContextInformation: { used: "JP_ContextInformation_NSPs", harmless: "Applicable_OTN PlatformChange" },
  TimingPointConstraints: { used: `TimingPointReference StoppingPointInformation StoppingPointDepartureDetails
    TimingPointConstraints_NSPs @TP_latestArrivalTime @TP_PlannedLatestArrivalTime @arrivalWindow @TP_alignment
    @TP_StopSkipPass @aimEarlyArrival`, harmless: "@TP_Information @daylightSaving" },
  TimingPointReference: { used: "TP_ID_Reference TimingPointZoneReference" },
  TP_ID_Reference: { used: "@TP_ID" },
  "TimingPointZone TimingPointZoneReference": { used: "@identifier", harmless: "@name" },
  StoppingPointInformation: { used: "@stoppingPointOffset", harmless: `StopType ChangedStoppingLocationAlert
    @changedStoppingLocationAlert @openingDoorSide @centralisedOpening @relaxedCoupler` },
  "StoppingPointInformation StoppingPointDepartureDetails": {
    used: "@departureTime @plannedDepartureTime @trainHold @minimumDwellTime @leaveASAP @earliestDepartureTime",
    harmless: "@departureAuthorisationType @automaticClosing" },
  TemporaryConstraints: { used: `${AREA} @startTime @endTime @temporaryConstraintType AdditionalSpeedRestriction LowAdhesion
    TractionTotalCurrent RegenerationTotalCurrent EstimatedVoltageConstraint AdvisedSpeed NetworkSpecificConstraint`,
    harmless: "Unavailable_DAS_OperatingModes TemporaryConstraintReason @kmRefStart @kmRefEnd",
    warned: { "bears on the energy": "PowerAdvice Wind" } },
  AdditionalSpeedRestriction: { used: "@ASR_Front @ASR_Speed" },
  LowAdhesion: { used: "@lowAdhesionCategory" },
  AdvisedSpeed: { harmless: `ReasonText @reasonText @adviceType @optimalSpeed @deltaSpeed @reasonCode @percentage @speed
    @maxAdvisedSpeed @minAdvisedSpeed` },
  TemporarySignalConstraints: { used: "@startTime @endTime @temporarySignalConstraintType" },
  TrainCharacteristicsRef: { used: "@TC_ID @TC_VersionMajor @TC_VersionMinor @location @trainMaxSpeed TrainCharacteristicsRef_NSPs",
    harmless: "TC_RU_ID KeeperShortNameVKM TimingPointZoneReference",
    warned: { "describes the train, which has its own file": "@trainLength @trainWeight" } },

  SegmentProfile: { used: `@SP_ID @SP_VersionMajor @SP_VersionMinor @SP_Length @SP_Status @dateStartApplication
    @dateEndApplication SP_Points SP_Areas SP_Characteristics SP_ContextInformation`,
    harmless: "SP_NextSP @datePublished @SP_Name @distance_EoA_Offset @UTC_Offset @SP_Altitude @SP_Gauge @SP_MaxLateralDeviation" },
  SP_Points: { used: "TimingPoint Signal UnprotectedLevelCrossingStop NetworkSpecificPoint", harmless: "BaliseGroup VirtualBalise" },
  TimingPoint: { used: "@TP_ID @location TP_Name TAF_TAP_LocationReference TimingPointZone StoppingPointLocation TimingPoint_NSPs",
    harmless: "PassingPointLocation @TP_abbreviation @TP_type @TP_priority @stationTrack" },
  TP_Name: { used: "@name" },
  "TAF_TAP_LocationReference TAF_TAP_LocationIdent": { used: "LocationPrimaryCode PrimaryLocationName",
    harmless: "CountryCodeISO LocationSubsidiaryReference LocationSubsidiaryIdentification" },
  StoppingPointLocation: { used: "StoppingPointApplicability", harmless: "@stopLocationTolerance @distance_STP_Reached" },
  StoppingPointApplicability: { used: "@minimumTrainLength @maximumTrainLength",
    harmless: "RollingStockApplicability StoppingPointApplicableIfPrecedingSP @minimumNumberOfCars @maximumNumberOfCars" },
  UnprotectedLevelCrossingStop: { used: "@location @directionOfApplicationOnSP" },

  "Signal TemporarySignalConstraints": { used: `${SIGNAL} @directionOfApplicationOnSP` },
  Signal_ID: { used: "@signal_ID_Physical @signal_ID_Object @location" },
  SignalApplication: { used: `StartSignalApplication EndSignalApplication Signal_ATP_Systems SignalTrainCategory
    SignalTrainLength ApplicableIfTrainRunsOnSP` },
  StartSignalApplication: { used: "@SP_ID @location", harmless: "@startSignalApplicationMustBeClearedBy" },
  EndSignalApplication: { used: "@SP_ID @location @endSignalApplicationMustBeClearedBy" },
  Signal_ATP_Systems: { used: "ATP_System_Identifier" },
  SignalTrainCategory: { used: "Signal_CantDeficiencyTrainCategory Signal_OtherTrainCategory" },
  Signal_CantDeficiencyTrainCategory: { used: "@NC_CDTrain" },
  Signal_OtherTrainCategory: { used: "@NC_Train @trainCategoryCode" },
  SignalTrainLength: { used: "@minimumTrainLength @maximumTrainLength" },
  ApplicableIfTrainRunsOnSP: { used: "@SP_ID @SP_BeforeOrAfter" },
  SignalInformation: { used: `MaxSpeed MaxSpeedAnnouncement PowerConstraint StopBeforePassingSignal AbsoluteStop AvoidSpeedRange
    SignalInformation_NSPs`, harmless: "StationAheadSign",
    warned: { "changes the supply": "TractionTypeTransition", "lifts an earlier signal": "CancelPreviousSignal" } },
  "MaxSpeed MaxSpeedAnnouncement": { used: "@speed" },
  PowerConstraint: { used: "@powerConstraintInstruction" },
  "StopBeforePassingSignal AvoidSpeedRange": { harmless: "@stopTime @rangeMinSpeed @rangeMaxSpeed" },
  SignalPhysicalCharacteristics: { used: "@visualIdentifier",
    harmless: "PhysicalCharacteristics_NSPs @horizontalOffset @verticalOffset @signalType" },

  SP_Areas: { used: `Tunnel AxleLoadSpeedProfile TAF_TAP_Location NetworkSpecificArea SwitchOffRegenerativeBrakeArea
    DynamicBrakeForceInhibitionArea`,
    harmless: `Platform NoStoppingArea DAS_ModesUnavailabilityArea GuardRails BatteryChargingArea NoAdvicePresentedToDriver
      SwitchOffEddyCurrentEmergencyBrakeArea SwitchOffMagneticShoeBrakeArea`,
    warned: { "limits one of the brakes": "SwitchOffEddyCurrentBrakeArea LimitedDynamicBrakeForceArea" },
    unapplied: { "sets a speed by a braking distance": "PermittedBrakingDistanceArea" } },
  "SwitchOffRegenerativeBrakeArea DynamicBrakeForceInhibitionArea": { used: AREA },
  Tunnel: { used: `${AREA} @tunnelCategory @tunnelFactor` },
  AxleLoadSpeedProfile: { used: `${AREA} @axleLoadCategory @newSpeedLevel @ALSP_Front` },
  TAF_TAP_Location: { used: "TAF_TAP_LocationIdent TAF_TAP_Location_NSP",
    harmless: `${AREA} TAF_TAP_LocationName @TAF_TAP_location_abbreviation @TAF_TAP_location_type` },
  SP_Characteristics: { harmless: "SuperElevation ATP_Systems",
    used: `StaticSpeedProfile Gradient GradientSteepest Curves RatedVoltage EstimatedVoltage CurrentLimitation
      NetworkSpecificCharacteristics` },
  StaticSpeedProfile: { used: "StaticSpeedProfileStart StaticSpeedProfileChange ATP_System_Identifier" },
  "StaticSpeedProfileStart StaticSpeedProfileChange": { used: "@SSP_Speed @SSP_Front SpecificSSP",
    harmless: "SSP_VisualReference @SSP_VisualReference" },
  SpecificSSP: { used: "@V_DIFF @specific_SSP_Category CantDeficiencySSP OtherSpecificSSP" },
  CantDeficiencySSP: { used: "@SSP_NC_CDDIFF" },
  OtherSpecificSSP: { used: "@SSP_NC_DIFF @trainCategoryCode" },
  Gradient: { used: "GradientStart GradientChange" },
  GradientSteepest: { used: "GradientSteepestStart GradientSteepestChange" },
  "GradientStart GradientChange GradientSteepestStart GradientSteepestChange": { used: "@gradientValue @gradientDirection" },
  Curves: { used: "CurveStart CurveChange" },
  "CurveStart CurveChange": { used: "@curveRadius", harmless: "@curveDirection" },
  RatedVoltage: { used: "RatedVoltageStart RatedVoltageChange" },
  EstimatedVoltage: { used: "EstimatedVoltageStart EstimatedVoltageChange" },
  "RatedVoltageStart RatedVoltageChange EstimatedVoltageStart EstimatedVoltageChange EstimatedVoltageConstraint":
    { used: "@voltageValue", harmless: "@frequency @NID_CTRACTION" },
  CurrentLimitation: { used: "CurrentLimitationStart CurrentLimitationChange" },
  "CurrentLimitationStart CurrentLimitationChange TractionTotalCurrent RegenerationTotalCurrent": { used: "@maxCurValue" },
  [`StaticSpeedProfileChange GradientChange GradientSteepestChange CurveChange RatedVoltageChange EstimatedVoltageChange
    CurrentLimitationChange`]: { used: "@location" },
  SP_ContextInformation: { used: "NetworkSpecificPoint NetworkSpecificArea NetworkSpecificCharacteristics",
    harmless: `LevelCrossingArea ConnectionTrack ContactList CommunicationNetwork KilometreReferencePoint
      LineAndTrackIdentifier DecisiveGradientArea` },

  [`TimingPointConstraints_NSPs TrainCharacteristicsRef_NSPs JP_ContextInformation_NSPs General_JP_Information_NSP
    TimingPoint_NSPs Signal_NSPs SignalInformation_NSPs TAF_TAP_Location_NSP NetworkSpecificConstraint NetworkSpecificEvent
    NetworkSpecificPoint NetworkSpecificArea NetworkSpecificCharacteristics NSP_Start NSP_Change`]: {
    used: "NetworkSpecificParameter NSP_Start NSP_Change",
    harmless: `${AREA} @location Company NSP_GroupName TrainIdentification JP_ContextInformation_NSP_Constraints` },
  NetworkSpecificParameter: { used: "@name", harmless: "@value @description" },
}, canonical);

/** Accounts for all within these profiles. A network's own parameters are unknown by definition, and some hold speeds. */
export function accountFor(profiles: readonly XmlElement[], notes: Notes): void {
  account(profiles, notes);
  const parameters = profiles.flatMap((profile) => findAll(profile, "NetworkSpecificParameter"));
  for (const name of new Set(parameters.map((parameter) => attribute(parameter, "name") ?? "")))
    notes.unknown(`the network-specific parameter ${quoted(name)}`, name);
}

/** Accounts for the messages around the profiles, and for whatever else a file wraps them in. */
export function accountForEnvelope(element: XmlElement, notes: Notes): void {
  const isOneOf = (names: string, { name }: XmlElement): boolean => names.split(" ").includes(name);
  for (const child of element.children) {
    if (isOneOf(`${MESSAGES} ${PAYLOADS}`, child)) account([child], notes);
    else if (!isOneOf(PROFILES, child)) {
      const wraps = PROFILES.split(" ").some((name) => findAll(child, name).length > 0);
      if (!wraps) notes.unknown(`line ${child.line}: the element ${child.name}`, child.name);
      else {
        notes.ignore(`the element ${child.name} around the profiles`);
        account([{ ...child, children: [] }], notes);
        accountForEnvelope(child, notes);
      }
    }
  }
}
